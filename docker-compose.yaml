# Written by the installer, from installer_config.yaml.
name: rowhouse
services:
  envoy:
    image: envoyproxy/envoy:v1.40.0
    command:
      - -c
      - /etc/envoy/envoy.json
    restart: unless-stopped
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
  web:
    image: rowhouse:local
    command:
      - start
      - --dir
      - /instance
      - --only
      - web
    restart: unless-stopped
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_PORT: "8000"
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_API_URL: http://api:8000
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(8000, '127.0.0.1', () => process.exit(0))
      interval: 5s
      retries: 12
  api:
    image: rowhouse:local
    command:
      - start
      - --dir
      - /instance
      - --only
      - api
    restart: unless-stopped
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_PORT: "8000"
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_API_URL: http://api:8000
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(8000, '127.0.0.1', () => process.exit(0))
      interval: 5s
      retries: 12
    volumes:
      - hosted:/instance/data
    depends_on:
      db:
        condition: service_healthy
  remote:
    image: rowhouse:local
    command:
      - start
      - --dir
      - /instance
      - --only
      - remote
    restart: unless-stopped
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_PORT: "8000"
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_API_URL: http://api:8000
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(8000, '127.0.0.1', () => process.exit(0))
      interval: 5s
      retries: 12
    volumes:
      - hosted:/instance/data
    depends_on:
      db:
        condition: service_healthy
  jobs:
    image: rowhouse:local
    command:
      - start
      - --dir
      - /instance
      - --only
      - jobs
    restart: unless-stopped
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_PORT: "8000"
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_API_URL: http://api:8000
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(8000, '127.0.0.1', () => process.exit(0))
      interval: 5s
      retries: 12
    volumes:
      - hosted:/instance/data
    depends_on:
      db:
        condition: service_healthy
  db:
    image: rowhouse:local
    command:
      - start
      - --dir
      - /instance
      - --only
      - db
    restart: unless-stopped
    environment:
      ROWHOUSE_BASE_URL: http://localhost:8000
      ROWHOUSE_PORT: "3306"
      ROWHOUSE_DB_HOST: db
      ROWHOUSE_API_URL: http://api:8000
      ROWHOUSE_TRUST_PROXY: "true"
    secrets:
      - source: default_user_pass.priv
        target: /instance/.secrets/default_user_pass.priv
      - source: dolt_dolthubapi_password.priv
        target: /instance/.secrets/dolt_dolthubapi_password.priv
      - source: signing_key.priv
        target: /instance/.secrets/signing_key.priv
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - require('net').connect(3306, '127.0.0.1', () => process.exit(0))
      interval: 5s
      retries: 12
    volumes:
      - application:/instance/data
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
