# A master and its workers on one machine; docs/cluster.md has the settings.
#
#   docker compose up --detach --scale worker=4
#   export SUNDER_TOKEN=$(docker compose exec -T master cat /run/sunder/token)
#   sunder submit examples/newsvendor --wait

x-service: &service
  image: ${SUNDER_IMAGE:-sunder:local}
  pull_policy: never
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  master:
    <<: *service
    build:
      context: .
      # Without a value, each comes from the environment or else from the Dockerfile.
      args: [GO_IMAGE, RUNTIME_IMAGE]
    command: [sunder-master]
    # Variables rather than flags, so that the health check describes the same master.
    environment:
      SUNDER_LISTEN: 0.0.0.0:4222
      SUNDER_HTTP: 0.0.0.0:8080
      SUNDER_DATA: /var/lib/sunder
      SUNDER_TOKEN_FILE: /run/sunder/token
      SUNDER_CREATE_TOKEN: "true"
    ports:
      - ${SUNDER_BIND:-127.0.0.1}:${SUNDER_NATS_PORT-4222}:4222
      - ${SUNDER_BIND:-127.0.0.1}:${SUNDER_HTTP_PORT-8080}:8080
    volumes:
      - data:/var/lib/sunder
      - secret:/run/sunder
    healthcheck:
      test: [CMD, sunder-master, --health]
      interval: 5s
      timeout: 10s
      retries: 3
      start_period: 60s
    # The master gives its jobs 20 s to store their checkpoints, and then closes its store.
    stop_grace_period: 1m

  worker:
    <<: *service
    command: [sunder-worker]
    environment:
      SUNDER_NATS: nats://master:4222
      SUNDER_TOKEN_FILE: /run/sunder/token
      SUNDER_HEALTH_FILE: /tmp/connected
      SUNDER_THREADS: ${SUNDER_WORKER_THREADS:-1}
    volumes:
      - secret:/run/sunder:ro
    depends_on:
      master:
        condition: service_healthy
    healthcheck:
      test: [CMD, sunder-worker, --health]
      interval: 5s
      timeout: 10s
      retries: 3
      start_period: 30s
    # A worker finishes the round in hand for at most 25 s.
    stop_grace_period: 30s

volumes:
  data:
  secret:
