#!/usr/bin/env bash
# The image's entry point. A published port reaches only a server that listens on all addresses,
# and Nearcast allows that only with tokens.
set -euo pipefail

if [[ ${1:-} =~ ^(serve|demo)$ && -z ${NEARCAST_HTTP_HOST:-} && " $*" != *' --http-host'* ]]; then
  tokens=${NEARCAST_TOKEN:-}${NEARCAST_READ_TOKEN:-}${NEARCAST_JWT_SECRET:-}${NEARCAST_JWKS:-}
  if [[ -n $tokens || " $*" == *' --jwks'* ]]; then
    export NEARCAST_HTTP_HOST=0.0.0.0
  else
    echo "warning: without a token, HTTP can be reached only from inside the container; set NEARCAST_TOKEN" >&2
  fi
fi
exec "$(dirname "$0")/nearcast" "$@"
