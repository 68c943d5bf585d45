#!/bin/sh
# Runs a command beside a Docker engine of its own, in a network namespace that has no way out. It needs root, and leaves
# the machine's network, and any engine that the machine has, alone.
set -eu

if [ -z "${ROWHOUSE_TEST_ENGINE:-}" ]; then
  for program in dockerd docker iptables ip busybox envoy redis-server prometheus dolt; do
    command -v $program >/dev/null || { echo "This needs $program on PATH. See docs/developing.md." >&2; exit 1; }
  done
  folder=$(mktemp -d)
  # The engine's mounts end with the namespace, so its folder can then be deleted.
  trap 'rm -rf "$folder"' EXIT
  ROWHOUSE_TEST_ENGINE=$folder/docker.sock unshare --net --mount "$0" "$@"
  exit
fi

folder=$(dirname "$ROWHOUSE_TEST_ENGINE")
export DOCKER_HOST="unix://$ROWHOUSE_TEST_ENGINE" DOCKER_CONFIG="$folder/client" DOCKER_BUILDKIT=0
mkdir -p "$DOCKER_CONFIG/cli-plugins"
docker compose version >/dev/null 2>&1 || ln -s "$(command -v docker-compose)" "$DOCKER_CONFIG/cli-plugins/"
ip link set lo up
echo '{}' >"$folder/daemon.json"
dockerd --config-file "$folder/daemon.json" --data-root "$folder/data" --exec-root "$folder/exec" --pidfile "$folder/pid" \
  --containerd-namespace rowhouse-test --host "$DOCKER_HOST" >"$folder/log" 2>&1 &
engine=$!
trap 'docker ps -aq | xargs -r docker rm -f >/dev/null; kill $engine; wait $engine' EXIT
trap 'exit 1' INT TERM
until docker info >/dev/null 2>&1; do
  kill -0 $engine || { cat "$folder/log" >&2; exit 1; }
  sleep 0.5
done
"$@"
