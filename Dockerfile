# scripts/check-image.js builds this on a stand-in for the base.
ARG BASE=docker.io/library/node:24-bookworm-slim

FROM $BASE AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM $BASE
# ecCodes reads GRIB and BUFR.
RUN apt-get update \
  && apt-get install -y --no-install-recommends libeccodes-tools \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY assets assets
COPY examples examples
COPY docker/healthcheck.js docker/
# The API refuses to start on this address without API keys or RAYSONDE_ALLOW_ANONYMOUS.
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 RAYSONDE_DATA_DIR=/data RAYSONDE_HEARTBEAT_FILE=/tmp/raysonde-worker
USER node
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s CMD ["node", "docker/healthcheck.js"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["api"]
