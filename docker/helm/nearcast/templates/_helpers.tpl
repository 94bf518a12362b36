{{- define "nearcast.name" -}}
{{- ternary .Release.Name (printf "%s-nearcast" .Release.Name) (contains "nearcast" .Release.Name) | trunc 63 | trimSuffix "-" -}}
{{- end }}

{{- define "nearcast.selector" -}}
app.kubernetes.io/name: nearcast
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "nearcast.labels" -}}
{{ include "nearcast.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}
