# docker compose up --build --scale worker=4
name: raysonde

x-raysonde: &raysonde
  build: .
  init: true
  restart: unless-stopped
  # Longer than RAYSONDE_DRAIN_S, so that jobs in hand can finish.
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *raysonde
    command: api
    # Published on the host's loopback alone. Set keys before you widen this.
    ports:
      - "127.0.0.1:${PORT:-3000}:3000"
    environment:
      REDIS_URL: redis://redis:6379
      RAYSONDE_API_KEYS: ${RAYSONDE_API_KEYS:-}
      RAYSONDE_ALLOW_ANONYMOUS: "true"
      RAYSONDE_RETENTION_DAYS: ${RAYSONDE_RETENTION_DAYS:-}

  worker:
    <<: *raysonde
    command: worker
    environment:
      REDIS_URL: redis://redis:6379
      RAYSONDE_RETENTION_DAYS: ${RAYSONDE_RETENTION_DAYS:-}

  redis:
    image: redis:7.2-bookworm
    restart: unless-stopped
    # Only the other containers can reach it: no port is published.
    command: redis-server /etc/redis/redis.conf --protected-mode no --maxmemory ${REDIS_MAXMEMORY:-2gb}
    volumes:
      - ./docker/redis.conf:/etc/redis/redis.conf:ro
      - redis-data:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 10m

volumes:
  redis-data:
