apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "nearcast.name" . }}
  labels: {{- include "nearcast.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  strategy:
    type: {{ .Values.strategy }}
  selector:
    matchLabels: {{- include "nearcast.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "nearcast.labels" . | nindent 8 }}
      annotations:
        checksum/default-queries: {{ toJson .Values.defaultQueries | sha256sum | quote }}
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      # Kubernetes would set variables such as NEARCAST_HTTP_PORT, which serve reads as options.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 70
      {{- with .Values.serviceAccountName }}
      serviceAccountName: {{ quote . }}
      {{- end }}
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: nearcast
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion | toString) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            - --http-host=0.0.0.0
            - {{ printf "--bootstrap-servers=%s" (required "set bootstrapServers to your Kafka brokers" .Values.bootstrapServers) | quote }}
            - --standby-replicas={{ .Values.standbyReplicas }}
            {{- if .Values.kafkaConfigSecret }}
            - --kafka-config=/etc/nearcast/kafka/client.properties
            {{- end }}
            {{- if .Values.defaultQueries }}
            - --default-queries=/etc/nearcast/queries/default.json
            {{- end }}
            {{- range .Values.args }}
            - {{ kindIs "string" . | ternary . (toJson .) | quote }}
            {{- end }}
          env: {{ toJson .Values.env }}
          envFrom:
            - secretRef:
                name: {{ required "set tokenSecret to the name of a Secret that has NEARCAST_TOKEN" .Values.tokenSecret | quote }}
          ports:
            - name: http
              containerPort: 8080
          # /health answers once any road network is imported, and then also during a long restore.
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 2
            failureThreshold: {{ div .Values.startupSeconds 2 | max 1 }}
          livenessProbe:
            httpGet: {path: /health, port: http}
            timeoutSeconds: 5
          # Lost input would take all pods out of service at once. It has an alert instead.
          readinessProbe:
            httpGet: {path: "/ready?exclude=losses", port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # Requests still arrive for a moment after Kubernetes has decided to stop a pod.
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          resources: {{ toJson .Values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            {{- if .Values.kafkaConfigSecret }}
            - {name: kafka, mountPath: /etc/nearcast/kafka, readOnly: true}
            {{- end }}
            {{- if .Values.defaultQueries }}
            - {name: queries, mountPath: /etc/nearcast/queries, readOnly: true}
            {{- end }}
            {{- with .Values.volumeMounts }}{{ toYaml . | nindent 12 }}{{ end }}
      # All state is in Kafka, so no volume has to last.
      volumes:
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        {{- with .Values.kafkaConfigSecret }}
        - name: kafka
          secret:
            secretName: {{ quote . }}
        {{- end }}
        {{- if .Values.defaultQueries }}
        - name: queries
          configMap:
            name: {{ include "nearcast.name" . }}
        {{- end }}
        {{- with .Values.volumes }}{{ toYaml . | nindent 8 }}{{ end }}
