# `docker compose up` serves at http://localhost:4000. The first start writes a configuration, random secrets and the
# master key into the volume issuant-data. See docs/docker.md.
services:
  issuant:
    build: .
    entrypoint:
      - sh
      - -c
      - issuant init --if-missing --production --internal-url http://issuant:4000 >&2 && exec issuant serve
    environment:
      ISSUANT_STORE: redis://redis:6379
    ports:
      - 127.0.0.1:4000:4000
    volumes:
      - issuant-data:/data
    networks: [default, store]
    depends_on:
      redis:
        condition: service_healthy
    init: true
    restart: unless-stopped
    stop_grace_period: 20s # requests in flight get 10 s
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']

  redis:
    image: redis:7-alpine
    command:
      [redis-server, --appendonly, 'yes', --appendfsync, always, --maxmemory-policy, noeviction, --protected-mode, 'no']
    volumes:
      - redis-data:/data
    networks: [store]
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 2s
      timeout: 2s
      retries: 60
    restart: unless-stopped

networks:
  # Redis has no password, so no container but the issuer belongs on this network.
  store:
    internal: true

volumes:
  issuant-data:
  redis-data:
