# docker compose up --detach --build
services:
  netphase:
    build: .
    image: netphase
    ports:
      - "${LISTEN:-8050}:8050"
    # The whole of .env is passed on, so that the server sees a misspelt name. See docs/administration.md.
    env_file:
      - path: .env
        required: false
    environment:
      # The port and the volume depend on these three.
      - NETPHASE_HOST=0.0.0.0
      - NETPHASE_PORT=8050
      - NETPHASE_CACHE_DIR=/var/cache/netphase
      # These may come from the shell too.
      - NETPHASE_PASSWORD
      - NETPHASE_PREFIX
      - NETPHASE_WEB_WORKERS
      - NETPHASE_PROCESSES
      - NETPHASE_QUEUE
      - NETPHASE_JOB_SECONDS
      - NETPHASE_JOB_MB
      - NETPHASE_ABANDON_SECONDS
      - NETPHASE_REQUEST_MB
      - NETPHASE_CACHE_MB
      - NETPHASE_SCHEDULER
    read_only: true
    tmpfs:
      - /tmp
    volumes:
      - cache:/var/cache/netphase
    init: true
    restart: unless-stopped
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    logging:
      driver: local  # rotates by itself

volumes:
  cache:
