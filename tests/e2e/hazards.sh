#!/bin/bash
# Every hazard in every guard against its coupled run, with the event swept across the effect.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

# From the quantum before the act, over its first tick and the act itself, to the next quantum.
OFFSETS=(-120 -50 -1 0 1 49 50)

# run HAZARD MODE OFFSET [slow]: leaves all that the user could see in a folder named MODE.
run() {
    rm -rf "$2"
    mkdir "$2"
    (
        cd "$2" || exit
        export SPECFORK_MODE=$2 SPECFORK_REPORT=../$2.json
        set +e
        if (($3 % 2)); then
            seq 20000 | timeout 60 "$1" "${@:3}" 2>../stderr | cat >stdout
        else
            seq 20000 | timeout 60 "$1" "${@:3}" 2>../stderr >stdout
        fi
        echo "${PIPESTATUS[1]}" >status
        grep -av '^specfork: ' ../stderr >stderr
        true
    )
}

sweep() {
    local offset guard
    for offset in "${OFFSETS[@]}"; do
        run "$1" coupled "$offset"
        for guard in "${GUARDS[@]}"; do
            echo "$guard at offset $offset"
            run "$1" "$guard" "$offset"
            expect_same coupled "$guard"
            REPORT=$guard.json expect_speculation
            expect_field rollbacks -ge 2 "$guard.json"
        done
    done
    echo "with spare checkpoints"
    run "$1" checkpoint "$offset" slow
    expect_same coupled checkpoint
    REPORT=checkpoint.json expect_speculation
    run "$1" off "$offset"
    expect_different coupled off
}

for file in "$SOURCE"/tests/hazards/*.c*; do
    name=$(basename "${file%.*}")
    [ "$name" = harness ] || run_test "$name" sweep "$BUILD/tests/hazards/$name"
done
run_tests
