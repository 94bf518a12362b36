# Kafka, two processors that share the work, and the simulator:
#   echo "NEARCAST_TOKEN=$(openssl rand -hex 16)" | tee docker/.env
#   docker compose -f docker/compose.yaml up --build
name: nearcast

x-nearcast: &nearcast
  build:
    context: ..
    dockerfile: docker/Dockerfile
  depends_on:
    kafka:
      condition: service_healthy

x-processor: &processor
  <<: *nearcast
  command: serve --bootstrap-servers kafka:9092 --http-host 0.0.0.0 --standby-replicas 1
  environment:
    # Without it, serve ends and says why. Commands such as down do not need it.
    NEARCAST_TOKEN: ${NEARCAST_TOKEN:-}
    JAVA_OPTS: -Xmx1g
  restart: on-failure:10
  stop_grace_period: 60s

services:
  kafka:
    # Not 4.3.0 or 4.4.0: see docs/deploying.md.
    image: apache/kafka:4.2.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:9092,OUTSIDE://:9094,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    ports:
      - 127.0.0.1:9092:9094
    healthcheck:
      test: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:9092 --list
      interval: 10s
      timeout: 20s
      retries: 12

  processor-1:
    <<: *processor
    ports:
      - 127.0.0.1:8080:8080

  processor-2:
    <<: *processor
    ports:
      - 127.0.0.1:8081:8080

  simulator:
    <<: *nearcast
    command: simulate --bootstrap-servers kafka:9092 --place-count 0 --moving-places 2000 --users 500
    healthcheck:
      disable: true

volumes:
  kafka:
