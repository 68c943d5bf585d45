# Written by the installer, from installer_config.yaml. Put your own changes in docker-compose.override.yaml.
name: rowhouse
services:
  envoy:
    image: envoyproxy/envoy:v1.40.0
    entrypoint:
      - envoy
      - --disable-hot-restart
      - --concurrency
      - "4"
      - --log-level
      - warn
      - -c
      - /etc/envoy/envoy.json
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    ports:
      - target: 8000
        published: "8000"
        host_ip: 127.0.0.1
    volumes:
      - ./envoy.json:/etc/envoy/envoy.json:ro
    depends_on:
      web:
        condition: service_healthy
      api:
        condition: service_healthy
      remote:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - bash
        - -c
        - ": </dev/tcp/127.0.0.1/8000"
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 512M
          pids: 512
  web:
    image: rowhouse:local
    pull_policy: never
    command:
      - start
      - --dir
      - /instance
      - --only
      - web
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_API_URL: http://api:8000
    build:
      context: ${ROWHOUSE_HOME:-.}
      dockerfile: deploy/Dockerfile
      labels:
        build: ${ROWHOUSE_BUILD:-unknown}
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8000/healthz').then((r) => process.exit(r.ok ? 0 : 1))"
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 1024M
          pids: 512
  api:
    image: rowhouse:local
    pull_policy: never
    command:
      - start
      - --dir
      - /instance
      - --only
      - api
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_REDIS_URL: redis://redis:6379
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    volumes:
      - hosted:/instance/data
    depends_on:
      db:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8000/readyz').then((r) => process.exit(r.ok ? 0 : 1))"
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 4096M
          pids: 512
  remote:
    image: rowhouse:local
    pull_policy: never
    command:
      - start
      - --dir
      - /instance
      - --only
      - remote
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_REDIS_URL: redis://redis:6379
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    volumes:
      - hosted:/instance/data
    depends_on:
      db:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8000/healthz').then((r) => process.exit(r.ok ? 0 : 1))"
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 4096M
          pids: 512
  jobs:
    image: rowhouse:local
    pull_policy: never
    command:
      - start
      - --dir
      - /instance
      - --only
      - jobs
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_REDIS_URL: redis://redis:6379
      ROWHOUSE_TRUST_PROXY: "true"
      ROWHOUSE_JOB_ENGINE_SOCKET: /var/run/docker.sock
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    volumes:
      - hosted:/instance/data
      - ./installer_config.yaml:/instance/installer_config.yaml:ro
      - type: bind
        source: /var/run/docker.sock
        target: /var/run/docker.sock
        bind:
          create_host_path: false
    depends_on:
      db:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8000/healthz').then((r) => process.exit(r.ok ? 0 : 1))"
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 4096M
          pids: 512
  db:
    image: rowhouse:local
    pull_policy: never
    command:
      - start
      - --dir
      - /instance
      - --only
      - db
    user: "10001:0"
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    environment:
      ROWHOUSE_PORT: "3306"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    volumes:
      - application:/instance/data
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(3306, '127.0.0.1', () => process.exit(0))
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 2048M
          pids: 512
  redis:
    image: redis:7.4-alpine
    command:
      - redis-server
      - --save
      - ""
      - --protected-mode
      - "no"
    user: 999:999
    restart: unless-stopped
    logging:
      driver: json-file
      options:
        max-size: 20m
        max-file: "5"
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    healthcheck:
      test:
        - CMD
        - redis-cli
        - ping
      interval: 10s
      timeout: 10s
      start_period: 120s
      retries: 3
    deploy:
      resources:
        limits:
          memory: 256M
          pids: 512
volumes:
  hosted: {}
  application: {}
secrets:
  default_user_pass.priv:
    file: ./.secrets/default_user_pass.priv
  dolt_dolthubapi_password.priv:
    file: ./.secrets/dolt_dolthubapi_password.priv
  signing_key.priv:
    file: ./.secrets/signing_key.priv
