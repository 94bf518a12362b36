apiVersion: v1
kind: Service
metadata:
  name: {{ include "nearcast.name" . }}
  labels: {{- include "nearcast.labels" . | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "nearcast.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
