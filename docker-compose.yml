# docker compose up --build --scale worker=4
name: raysonde

x-logging: &logging
  driver: json-file
  options:
    max-size: 10m
    max-file: "5"

x-raysonde: &raysonde
  build: .
  init: true
  restart: unless-stopped
  # Keep it longer than RAYSONDE_DRAIN_S, so that jobs in hand can finish.
  stop_grace_period: ${STOP_GRACE_PERIOD:-30s}
  logging: *logging
  depends_on:
    redis:
      condition: service_healthy
  volumes:
    - data:/data
    - redis-data:/redis-data:ro
  # From the shell or from .env. An empty value counts as unset; docs/operations.md gives the defaults.
  environment:
    REDIS_URL: ${REDIS_URL:-redis://redis:6379}
    # Safe while the port is published on loopback alone. It has no effect once there are keys.
    RAYSONDE_ALLOW_ANONYMOUS: ${RAYSONDE_ALLOW_ANONYMOUS:-true}
    RAYSONDE_REDIS_FOLDER: ${RAYSONDE_REDIS_FOLDER-/redis-data}
    RAYSONDE_API_KEYS: ${RAYSONDE_API_KEYS:-}
    RAYSONDE_API_KEYS_FILE: ${RAYSONDE_API_KEYS_FILE:-}
    RAYSONDE_CACHE_DIR: ${RAYSONDE_CACHE_DIR:-}
    RAYSONDE_DOWNLOAD: ${RAYSONDE_DOWNLOAD:-}
    RAYSONDE_DRAIN_S: ${RAYSONDE_DRAIN_S:-}
    RAYSONDE_JOB_MEMORY_MB: ${RAYSONDE_JOB_MEMORY_MB:-}
    RAYSONDE_JOB_TIMEOUT_S: ${RAYSONDE_JOB_TIMEOUT_S:-}
    RAYSONDE_LANES: ${RAYSONDE_LANES:-}
    RAYSONDE_LOCK_S: ${RAYSONDE_LOCK_S:-}
    RAYSONDE_LOG_LEVEL: ${RAYSONDE_LOG_LEVEL:-}
    RAYSONDE_LONG_JOB_TIMEOUT_S: ${RAYSONDE_LONG_JOB_TIMEOUT_S:-}
    RAYSONDE_MAX_JSON_MB: ${RAYSONDE_MAX_JSON_MB:-}
    RAYSONDE_MAX_QUEUED: ${RAYSONDE_MAX_QUEUED:-}
    RAYSONDE_MAX_QUEUED_LONG: ${RAYSONDE_MAX_QUEUED_LONG:-}
    RAYSONDE_MAX_REQUESTS_PER_MINUTE: ${RAYSONDE_MAX_REQUESTS_PER_MINUTE:-}
    RAYSONDE_MAX_UPLOAD_MB: ${RAYSONDE_MAX_UPLOAD_MB:-}
    RAYSONDE_MIN_REPLICAS: ${RAYSONDE_MIN_REPLICAS:-}
    RAYSONDE_MIRROR_URL: ${RAYSONDE_MIRROR_URL:-}
    RAYSONDE_PRODUCT_RETENTION_DAYS: ${RAYSONDE_PRODUCT_RETENTION_DAYS:-}
    RAYSONDE_RETENTION_DAYS: ${RAYSONDE_RETENTION_DAYS:-7}
    RAYSONDE_WORKERS: ${RAYSONDE_WORKERS:-}
    REDIS_CA_FILE: ${REDIS_CA_FILE:-}
    REDIS_CERT_FILE: ${REDIS_CERT_FILE:-}
    REDIS_KEY_FILE: ${REDIS_KEY_FILE:-}
    REDIS_SENTINEL_PASSWORD: ${REDIS_SENTINEL_PASSWORD:-}

services:
  api:
    <<: *raysonde
    command: api
    # Published on the host's loopback alone. Set keys before you widen this.
    ports:
      - "127.0.0.1:${PORT:-3000}:3000"

  worker:
    <<: *raysonde
    command: worker

  redis:
    image: redis:7.2-bookworm
    restart: unless-stopped
    logging: *logging
    # Only the other containers can reach it: no port is published.
    command: redis-server /etc/redis/redis.conf --protected-mode no --maxmemory ${REDIS_MAXMEMORY:-4gb}
    volumes:
      - ./docker/redis.conf:/etc/redis/redis.conf:ro
      - redis-data:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 10m

volumes:
  data:
  redis-data:
