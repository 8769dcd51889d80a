# A web server, a worker and Redis. See docs/deployment.md.
name: reachwise

x-reachwise: &reachwise
  build: .
  restart: unless-stopped
  depends_on:
    redis: { condition: service_healthy }
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-shared: &shared
  REACHWISE_REDIS_URL: redis://redis:6379/0
  REACHWISE_SECRET: "${REACHWISE_SECRET:?set it to at least 16 random characters}"

services:
  web:
    <<: *reachwise
    environment:
      <<: *shared
      REACHWISE_PASSWORD: "${REACHWISE_PASSWORD:?set it to the password that users will give}"
    # For a proxy on this machine, which adds HTTPS.
    ports: ["127.0.0.1:8050:8050"]

  worker:
    <<: *reachwise
    command: [worker]
    environment: *shared
    healthcheck: { disable: true } # the web server's /health says whether a worker is listening

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Reachwise keeps itself to REACHWISE_CACHE_MB. Redis must not evict, or results would push out uploads.
    command: [redis-server, --save, "", --maxmemory, 3gb, --maxmemory-policy, noeviction]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
