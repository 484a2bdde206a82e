FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.js scripts/
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY assets assets
COPY examples examples
COPY docker/healthcheck.js docker/
# The API refuses to start on this address without RAYSONDE_API_KEYS or RAYSONDE_ALLOW_ANONYMOUS.
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 RAYSONDE_HEARTBEAT_FILE=/tmp/raysonde-worker
USER node
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s CMD ["node", "docker/healthcheck.js"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["api"]
