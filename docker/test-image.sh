#!/usr/bin/env bash
# Builds the image, runs serve in it, and checks a user's answer from outside.
# It uses Docker if an engine answers, and otherwise Buildah, and needs curl and Node.
# Further arguments go to the build.
set -euo pipefail
cd "$(dirname "$0")/.."

name=nearcast-test-$$
log=$(mktemp)
export NEARCAST_TOKEN=test-$RANDOM$RANDOM$RANDOM
port=$(node -e 'const s = require("net").createServer().listen(0, () => { console.log(s.address().port); s.close(); })')

if docker info >/dev/null 2>&1; then
  trap 'docker rm -f "$name" >/dev/null; rm "$log"' EXIT
  docker build -f docker/Dockerfile -t nearcast-test "$@" .
  docker run --name "$name" -e NEARCAST_TOKEN -p "127.0.0.1:$port:8080" nearcast-test >"$log" 2>&1 &
  inside() { docker exec "$name" "$@"; }
  stop() { docker stop "$name" >/dev/null; }
  address=127.0.0.1:$port
else
  export BUILDAH_ISOLATION=${BUILDAH_ISOLATION:-chroot} STORAGE_DRIVER=${STORAGE_DRIVER:-vfs}
  buildah build --format docker -f docker/Dockerfile -t nearcast-test "$@" .
  buildah from --name "$name" nearcast-test >/dev/null
  inside() { buildah run --env NEARCAST_TOKEN="$NEARCAST_TOKEN" --env NEARCAST_HTTP_PORT="$port" "$name" -- "$@"; }
  stop() { pkill -f "io.nearcast.app.Main serve --data-dir $name"; }
  trap 'stop || true; buildah rm "$name" >/dev/null; rm "$log"' EXIT
  entrypoint=$(buildah inspect --type image --format '{{index .Docker.Config.Entrypoint 0}}' nearcast-test)
  inside "$entrypoint" serve --data-dir "$name" --broker-port 0 >"$log" 2>&1 &
  # The container shares this machine's network. A server on 127.0.0.1 alone would refuse this address.
  address=127.0.0.2:$port
fi
container=$!

fail() {
  cat "$log" >&2
  echo "error: $1" >&2
  exit 1
}
api() { curl -s --noproxy '*' -H "Authorization: Bearer $NEARCAST_TOKEN" "$address$1" "${@:2}"; }
expect() {
  for _ in $(seq 120); do
    [[ $(api "$1") == *"$2"* ]] && return
    sleep 1
  done
  fail "$1 never gave $2"
}

expect /ready '"status":"ready"'
inside /opt/nearcast/healthcheck.sh || fail "the health check failed"
[ "$(inside id -u)" = 10001 ] || fail "the image does not run as user 10001"
api /places -d '[{"id":"near","lat":50.001,"lon":10},{"id":"far","lat":51,"lon":10}]' >/dev/null
api /positions -d '{"id":"u1","lat":50,"lon":10}' >/dev/null
expect /users/u1 '"result":[{"id":"near","lat":50.001,"lon":10.0,"distance":111.2,'
[[ $(curl -s --noproxy '*' "$address/users/u1") == *error* ]] || fail "a caller without the token got an answer"
stop
wait "$container" || fail "serve did not stop cleanly"
echo "The image works."
