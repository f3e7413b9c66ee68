# One machine: the service, Redis, Prometheus and Grafana. docs/operations/deployment.md says how to start it.
name: supplyroute

x-service: &service
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  restart: unless-stopped
  depends_on:
    redis: {condition: service_healthy}

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0

services:
  api:
    <<: *service
    environment:
      SUPPLYROUTE_REDIS_URL: *redis-url
      SUPPLYROUTE_WEBHOOKS: ${SUPPLYROUTE_WEBHOOKS:-}
      SUPPLYROUTE_API_KEYS: ${SUPPLYROUTE_API_KEYS:?set it in .env}
      SUPPLYROUTE_READ_ONLY_API_KEYS: ${SUPPLYROUTE_READ_ONLY_API_KEYS:-}
      SUPPLYROUTE_PROXY_KEY_NAMES: ${SUPPLYROUTE_PROXY_KEY_NAMES:-}
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s

  worker:
    <<: *service
    command: [worker]
    environment:
      SUPPLYROUTE_REDIS_URL: *redis-url
      SUPPLYROUTE_WEBHOOKS: ${SUPPLYROUTE_WEBHOOKS:-}
    stop_grace_period: 30s

  redis:
    image: redis:7.4-alpine
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - 3gb
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
    restart: unless-stopped
    volumes: [redis:/data]

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
    volumes:
      - ./compose/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./k8s/monitoring/rules.yaml:/etc/prometheus/rules.yaml:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/supplyroute.json
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped
    volumes:
      - ./compose/grafana-datasource.yaml:/etc/grafana/provisioning/datasources/supplyroute.yaml:ro
      - ./compose/grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/supplyroute.yaml:ro
      - ./k8s/monitoring/dashboard.json:/etc/grafana/dashboards/supplyroute.json:ro
      - grafana:/var/lib/grafana

volumes:
  redis:
  prometheus:
  grafana:
