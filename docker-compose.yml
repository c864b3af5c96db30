# A whole installation on one machine. Nothing has a password, so every port is on loopback only.
#   docker compose up --detach --scale worker=4
services:
  opensearch:
    image: opensearchproject/opensearch:2.19.6
    environment:
      discovery.type: single-node
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      DISABLE_SECURITY_PLUGIN: "true"
      OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    ports: ["127.0.0.1:9200:9200"]
    volumes: ["opensearch:/usr/share/opensearch/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://localhost:9200/_cluster/health?wait_for_status=yellow"]
      interval: 10s
      retries: 30

  dashboards:
    image: opensearchproject/opensearch-dashboards:2.19.6
    environment:
      OPENSEARCH_HOSTS: '["${STDSEARCH_DASHBOARDS_HOST:-http://opensearch:9200}"]'
      DISABLE_SECURITY_DASHBOARDS_PLUGIN: "true"
    ports: ["127.0.0.1:5601:5601"]
    depends_on:
      opensearch: {condition: service_healthy}
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://localhost:5601/api/status"]
      interval: 10s
      retries: 30

  redis:
    image: redis:7.2-alpine
    command: ["redis-server", "--appendonly", "yes"]
    ports: ["127.0.0.1:6379:6379"]
    volumes: ["redis:/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 12

  worker:
    build: {context: ., dockerfile: workers/Dockerfile}
    command: ["worker"]
    env_file: workers/worker.env
    depends_on:
      opensearch: {condition: service_healthy}
      redis: {condition: service_healthy}
    stop_grace_period: 1m
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "stdsearch", "status", "--queue", "redis://redis:6379/0"]
      interval: 1m
      start_period: 1m

  service:
    build: {context: ., dockerfile: workers/Dockerfile}
    command: ["serve", "--host", "0.0.0.0", "--no-api-key", "--media", "/media"]
    environment:
      STDSEARCH_STORE: http://opensearch:9200/archive
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["${STDSEARCH_MEDIA:-./examples}:/media:ro"]
    depends_on:
      opensearch: {condition: service_healthy}
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://localhost:8000/health')"]
      interval: 10s
      start_period: 2m

  # Starts only by name, once the store has been told what to follow: see docs/guides/follow-an-index.md.
  follower:
    profiles: ["follow"]
    build: {context: ., dockerfile: workers/Dockerfile}
    command: ["follow", "--queue", "redis://redis:6379/0"]
    environment:
      STDSEARCH_STORE: http://opensearch:9200/archive
    depends_on:
      opensearch: {condition: service_healthy}
      worker: {condition: service_started}
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "stdsearch", "status"]
      interval: 1m
      start_period: 1m

  # Needs a store that follows an index, like the follower: see docs/guides/use-the-gateway.md.
  gateway:
    profiles: ["follow"]
    build: {context: ., dockerfile: workers/Dockerfile}
    command: ["gateway", "--host", "0.0.0.0"]
    environment:
      STDSEARCH_STORE: http://opensearch:9200/archive
    ports: ["127.0.0.1:9201:9201"]
    depends_on:
      opensearch: {condition: service_healthy}
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://localhost:9201/_cluster/health')"]
      interval: 10s
      start_period: 2m

volumes:
  opensearch:
  redis:
