apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "nearcast.name" . }}
  labels: {{- include "nearcast.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "nearcast.selector" . | nindent 6 }}
