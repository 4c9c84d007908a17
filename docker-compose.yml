# A whole deployment on one machine, with every port on loopback. See docs/operations.md.
#   for name in SHOAL_TOKEN SHOAL_READ_TOKEN SHOAL_METRICS_TOKEN GRAFANA_PASSWORD; do
#     echo "$name=$(openssl rand -hex 16)"
#   done > .env
#   docker compose up --build
name: shoal

x-token: &token
  SHOAL_TOKEN: ${SHOAL_TOKEN:?set SHOAL_TOKEN to a long random secret}

x-shoal: &shoal
  build: .
  restart: unless-stopped
  # It waits for them by itself. This makes Compose stop it first, so that it can commit.
  depends_on: [kafka, registry]

x-shoal-environment: &shoal-environment
  <<: *token
  SHOAL_METRICS_TOKEN: ${SHOAL_METRICS_TOKEN:?set SHOAL_METRICS_TOKEN to another long random secret}
  SHOAL_READ_TOKEN: ${SHOAL_READ_TOKEN:-}
  SHOAL_SEND_TOKEN: ${SHOAL_SEND_TOKEN:-}
  SHOAL_KAFKA_BROKERS: kafka:19092
  SHOAL_KAFKA_REGISTRY: http://registry:8081

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: HOST://:9092,CONTROLLER://:9093,INTERNAL://:19092
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTROLLER:PLAINTEXT,INTERNAL:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      # A topic made by a stray client would have the wrong partitions and cleanup policy.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "localhost:9092", --list]
      interval: 15s
      timeout: 15s
      retries: 10

  registry:
    image: confluentinc/cp-schema-registry:8.0.0
    restart: unless-stopped
    depends_on:
      kafka: { condition: service_healthy }
    ports: ["127.0.0.1:8081:8081"]
    environment:
      SCHEMA_REGISTRY_HOST_NAME: registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: PLAINTEXT://kafka:19092

  shoal-1:
    <<: *shoal
    ports: ["127.0.0.1:7420:7420"]
    volumes: ["shoal-1:/data"]
    environment:
      <<: *shoal-environment
      SHOAL_HTTP_ADVERTISED_URL: http://shoal-1:7420

  shoal-2:
    <<: *shoal
    ports: ["127.0.0.1:7421:7420"]
    volumes: ["shoal-2:/data"]
    environment:
      <<: *shoal-environment
      SHOAL_HTTP_ADVERTISED_URL: http://shoal-2:7420

  shop:
    build: .
    entrypoint: [node, ops/demo-shop.js, "http://shoal-1:7420"]
    init: true
    restart: on-failure
    depends_on: [shoal-1]
    environment: *token
    healthcheck: { disable: true }

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    # Prometheus holds revenue and has no login, so its port is not published. Grafana queries it.
    secrets: [shoal-metrics-token]
    volumes:
      - prometheus:/prometheus
      - ./ops/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./ops/alerts.yml:/etc/prometheus/alerts.yml:ro

  grafana:
    image: grafana/grafana:12.2.0
    restart: unless-stopped
    depends_on: [prometheus]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - grafana:/var/lib/grafana
      - ./ops/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./ops/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./ops/grafana/dashboards:/etc/grafana/dashboards:ro
    environment:
      # The dashboards show revenue, so every viewer must log in. The first user is `admin`.
      GF_AUTH_ANONYMOUS_ENABLED: "false"
      GF_USERS_ALLOW_SIGN_UP: "false"
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD to a long random secret}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/business.json

secrets:
  # Prometheus reads credentials only from files. Compose puts this one in /run/secrets.
  shoal-metrics-token:
    environment: SHOAL_METRICS_TOKEN

volumes:
  kafka:
  shoal-1:
  shoal-2:
  prometheus:
  grafana:
