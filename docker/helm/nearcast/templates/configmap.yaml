{{- if .Values.defaultQueries }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "nearcast.name" . }}
  labels: {{- include "nearcast.labels" . | nindent 4 }}
data:
  default.json: {{ toJson .Values.defaultQueries | quote }}
{{- end }}
