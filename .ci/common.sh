# Shared by the steps. Each starts in the repository's root, with a scratch folder that goes when it ends.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
scratch=$(mktemp -d)
neurostream=${NEUROSTREAM:-$root/src/NeuroStream.Cli/bin/Release/net10.0/neurostream}
service=''

# A step that starts something else redefines this to end it.
# shellcheck disable=SC2317
before_cleanup() { :; }
trap '[ -z "$service" ] || kill "$service" 2>/dev/null || true; before_cleanup; wait; rm -rf "$scratch"' EXIT

fail() { echo "error: $1" >&2; exit 1; }

# Serves on free ports with the given options. Returns once it is healthy, with $grpc and $web set to its addresses.
start_service() {
    : >"$scratch/serve.log"
    "$neurostream" serve --grpc-port 0 --web-port 0 "$@" >>"$scratch/serve.log" 2>&1 &
    service=$!
    for _ in $(seq 600); do
        grpc=$(awk '$1 == "gRPC:" { print $2 }' "$scratch/serve.log" | tr -d '\r')
        web=$(awk '$1 == "Monitor:" { print $2 }' "$scratch/serve.log" | tr -d '\r')
        if [ -n "$grpc" ] && [ -n "$web" ] && curl --silent --fail --noproxy '*' --output /dev/null "${web%/}/healthz"; then
            return
        fi
        kill -0 "$service" 2>/dev/null || break
        sleep 0.1
    done
    fail "the service did not start: $(cat "$scratch/serve.log")"
}

stop_service() {
    kill "$service"
    wait "$service" || fail "the service ended badly: $(cat "$scratch/serve.log")"
    service=''
}

# Prints a page's code blocks in one language, or only the Nth of them.
code_blocks() {
    awk -v fence='```'"$2" -v wanted="${3:-0}" '
        $0 == "```" { inside = 0 }
        inside && (wanted == 0 || wanted == count)
        $0 == fence { inside = 1; count++ }' "$1"
}
