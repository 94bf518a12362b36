# Required: your Kafka brokers, such as kafka:9092.
bootstrapServers: ""

# Required: the name of a Secret with NEARCAST_TOKEN. Each of its keys becomes an environment
# variable, so it may have the other tokens and NEARCAST_JWT_SECRET too.
tokenSecret: ""

# The name of a Secret with the key client.properties, for --kafka-config. Its other keys, such as
# trust stores, appear in /etc/nearcast/kafka too.
kafkaConfigSecret: ""

# Build it from docker/Dockerfile, and push it to a registry of yours.
image:
  repository: nearcast
  tag: "" # The default is the chart's appVersion.
  pullPolicy: IfNotPresent
imagePullSecrets: []

# More than the topics have partitions is of no use.
replicas: 2
standbyReplicas: 1

# Use Recreate for an upgrade that changes the stored format.
strategy: RollingUpdate

# The queries of users who have none of their own, such as [{name: taxis, k: 5, every: 1s}].
defaultQueries: []

# Further options of serve, such as [--place-ttl, 60s].
args: []
env: []

# How long a pod may take until /health answers. A large road network is imported in that time, by
# each new pod unless --network-cache names a lasting volume.
startupSeconds: 1800

# The heap is 60% of the memory limit.
resources:
  requests:
    cpu: 1
    memory: 2Gi
  limits:
    memory: 2Gi

service:
  type: ClusterIP
  port: 8080

# For the Prometheus Operator. The token Secret must then have NEARCAST_METRICS_TOKEN.
podMonitor:
  enabled: false
  labels: {}

# For a road network, or for jars that CLASSPATH names.
volumes: []
volumeMounts: []
serviceAccountName: ""
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
