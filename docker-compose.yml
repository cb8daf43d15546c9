# Postgres with pgvector, the server and two workers. No secret has a default, so make them first:
#
#   for name in POSTGRES_PASSWORD FOURFOLD_SIGNING_KEY FOURFOLD_API_KEY; do
#     echo "$name=$(openssl rand -hex 32)"
#   done > .env
#   docker compose up --build --detach
#   docker compose exec server fourfold doctor
#
# Keep a copy of .env, since the audit log is verified with that key. Whatever else is in it reaches every process.
# The image's health check asks port 4040, so a worker needs --metrics-port 4040.
name: fourfold

x-fourfold: &fourfold
  build: .
  init: true
  restart: unless-stopped
  # Longer than the 30 seconds that a worker gives the runs in hand.
  stop_grace_period: 40s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    postgres:
      condition: service_healthy
  # Also passes on what your config and your model need, such as ANTHROPIC_API_KEY.
  env_file: .env
  environment:
    FOURFOLD_DATABASE: "postgres://fourfold:${POSTGRES_PASSWORD:?Put it in .env}@postgres:5432/fourfold"
    FOURFOLD_SIGNING_KEY: "${FOURFOLD_SIGNING_KEY:?Put it in .env}"
    FOURFOLD_API_KEY: "${FOURFOLD_API_KEY:?Put it in .env}"
  # To use a config of your own, set FOURFOLD_CONFIG=/config/fourfold.config.ts in .env, and add:
  # volumes: ["./my-project:/config:ro"]

services:
  postgres:
    image: pgvector/pgvector:pg17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: fourfold
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Put it in .env}"
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that first sets the folder up listens only on its socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "fourfold"]
      interval: 2s
      retries: 30

  server:
    <<: *fourfold
    command: ["serve", "--no-worker"]
    ports: ["127.0.0.1:4040:4040"]

  worker:
    <<: *fourfold
    command: ["worker", "--metrics-port", "4040"]
    deploy:
      replicas: 2

volumes:
  postgres:
