#!/bin/bash
# coverage.sh [SAMPLE OPTION]...: in how many of TRIALS seeded trials the sampled interval holds
# the full run's IPC. BUILD names the build tree.
set -euo pipefail

values() {
    "$BUILD/specfork-demo" sample --json "$@" | sed 's/.*"ipc": \([^,]*\), "half_width": \([^,]*\),.*/\1 \2/'
}

read -r full _ < <(values --full "$@")
for seed in $(seq "${TRIALS:-100}"); do
    values --seed "$seed" "$@"
done | awk -v full="$full" '{ held += ($1 - full) ^ 2 <= $2 ^ 2 }
    END { print "the interval held " full " in " held " of " NR " trials"; exit held < 0.9 * NR }'
