# Prometheus alert rules. They expect the scrape job to be named "nearcast".
groups:
  - name: nearcast
    rules:
      - alert: NearcastDown
        expr: up{job="nearcast"} == 0 or absent(up{job="nearcast"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape a Nearcast instance.
      - alert: NearcastNotReady
        expr: nearcast_ready == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: An instance is not ready. Its /ready and its log say why.
      - alert: NearcastStaleAnswers
        expr: nearcast_staleness_seconds > 5
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Answers are over 5 s behind the positions and places.
      - alert: NearcastLostInput
        expr: nearcast_losses > 0
        labels: {severity: critical}
        annotations:
          summary: Kafka deleted records before they were read. GET /losses lists them.
      - alert: NearcastNoPositions
        expr: sum without (instance, pod) (rate(nearcast_positions_total[5m])) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: No position has arrived for a quarter of an hour.
      - alert: NearcastRejects
        expr: sum without (instance, pod) (rate(nearcast_rejects_total{reason!="no_fix"}[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over one record a second goes to the rejects topic.
      - alert: NearcastFailedRecord
        expr: increase(nearcast_rejects_total{reason="failed"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Nearcast failed on a record. The log has the stack trace.
      - alert: NearcastLatePositions
        expr: sum without (instance, pod) (rate(nearcast_late_positions_total[5m])) > 0.1 * sum without (instance, pod) (rate(nearcast_positions_total[5m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of the positions are dropped as late. The log names users.
      - alert: NearcastThrottledUsers
        expr: nearcast_throttled_users > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Some users have queries so costly that their answers come late. The log names them.
      - alert: NearcastNetworkMismatch
        expr: nearcast_network_mismatches > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Instances run with different road networks or speeds.
      - alert: NearcastHeapNearlyFull
        expr: min_over_time((sum without (id) (jvm_memory_used_bytes{job="nearcast", area="heap"}) / sum without (id) (jvm_memory_max_bytes{job="nearcast", area="heap"} > 0))[10m:30s]) > 0.85
        labels: {severity: warning}
        annotations:
          summary: The heap has been over 85% full for ten minutes.
