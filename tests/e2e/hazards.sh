#!/bin/bash
# Every hazard in every guard against its unwrapped run, with the event swept across the effect.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

# From the quantum before the act, over its first tick and the act itself, to the next quantum.
OFFSETS=(-120 -50 -1 0 1 49 50)
# Guard naive and frequent spares fork for almost every quantum: only the soak sweeps them all.
COSTLY_OFFSETS=(-1)
if [ -n "${SOAK:-}" ]; then COSTLY_OFFSETS=("${OFFSETS[@]}"); else OFFSETS=(-50 -1 0 49); fi

# run HAZARD MODE OFFSET: leaves all that the user could see in a folder named MODE.
run() {
    rm -rf "$2"
    mkdir "$2"
    (
        cd "$2" || exit
        export SPECFORK_MODE=$2 SPECFORK_REPORT=../$2.json
        [ "$2" != unwrapped ] || export UNWRAPPED=1
        set +e
        if (($3 % 2)); then
            seq 20000 | timeout 60 "$1" "$3" 2>../stderr | cat >stdout
        else
            seq 20000 | timeout 60 "$1" "$3" 2>../stderr >stdout
        fi
        echo "${PIPESTATUS[1]}" >status
        grep -av '^specfork: ' ../stderr >stderr
        true
    )
}

# exact HAZARD GUARD OFFSET
exact() {
    echo "$2 at offset $3"
    run "$@"
    expect_same unwrapped "$2"
    REPORT=$2.json expect_speculation
    expect_field rollbacks -ge 2 "$2.json"
}

sweep() {
    local offset mode
    case $1 in # these wait for a time-out
    */wrong_path_loop) SPECFORK_PRIVATE_PATIENCE=4 ;;
    */unread_pipe) OFFSETS=("${COSTLY_OFFSETS[@]}") ;;
    esac
    for offset in "${OFFSETS[@]}"; do
        run "$1" unwrapped "$offset"
        exact "$1" lockstep "$offset"
        exact "$1" checkpoint "$offset"
        [[ " ${COSTLY_OFFSETS[*]} " == *" $offset "* ]] || continue
        SPECFORK_PRIVATE_SPARE_EVERY=2 exact "$1" checkpoint "$offset"
        exact "$1" naive "$offset"
    done
    for mode in coupled auto; do
        run "$1" "$mode" "$offset"
        expect_same unwrapped "$mode"
    done
    run "$1" off "$offset"
    expect_different unwrapped off
}

for file in "$SOURCE"/tests/hazards/*.c*; do
    name=$(basename "${file%.*}")
    [ "$name" = harness ] || run_test "$name" sweep "$BUILD/tests/hazards/$name"
done
run_tests
