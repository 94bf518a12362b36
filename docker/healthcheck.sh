#!/usr/bin/env bash
# The image's health check. It asks /health with bash alone, so that the image needs no curl.
set -euo pipefail

exec 3<>"/dev/tcp/127.0.0.1/${NEARCAST_HTTP_PORT:-8080}"
printf 'GET /health HTTP/1.0\r\nHost: localhost\r\n\r\n' >&3
read -r -t 4 _ status _ <&3
[ "$status" = 200 ]
