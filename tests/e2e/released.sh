#!/bin/bash
# What a release stored still opens whole, and what it wrote is still written. The files in
# tests/released/1 are as commit 353de21 wrote them, and never change.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

STORED=$SOURCE/tests/released/1
MINIMAL=$BUILD/demo/examples/minimal
PLATFORM=("$BUILD/demo/systemc/platform" --time 3ms --interval 200us --timers 2)

# expect_superset OLD NEW FILTER: of what the jq filter gives.
expect_superset() {
    need jq
    jq -c "$3" "$1" | sort >old
    jq -c "$3" "$2" | sort >new
    [ -s old ]
    expect_same <(comm -23 old new) /dev/null
}

test_hints() {
    SPECFORK_MODE=coupled "$MINIMAL" >expected
    SPECFORK_MODE=off SPECFORK_HINTS=$STORED/minimal.hints SPECFORK_SAVE_HINTS=again "$MINIMAL" >out
    expect_same expected out
    expect_same <(head -5 "$STORED/minimal.hints" && echo "end 4") again # without its last quantum
}

test_the_report() {
    SPECFORK_MODE=lockstep SPECFORK_REPORT=report.json "$MINIMAL" >out
    expect_superset "$STORED/report.json" report.json '.version, .events, (to_entries[] | [.key, (.value | type)])'
}

test_a_denylist_and_a_profile() {
    [ -x "${PLATFORM[0]}" ] || skip "no SystemC"
    expect_status 0 "$SPECFORK" run --quiet --watch irq --denylist "$STORED/platform.denylist" -- "${PLATFORM[@]}"
    expect_same out <("${PLATFORM[@]}" --quantum 0)
    [ ! -s err ]
    expect_status 0 "$SPECFORK" profile --output now -- "${PLATFORM[@]}"
    expect_superset "$STORED/platform.json" now.json '.version, .edges[], (.nodes[] | {name, kind, fired, in_quantum, watched, relevant})'
}

test_a_sweep_is_extended() {
    cat "$STORED/sweep.csv" >sweep.csv
    expect_status 0 "$SPECFORK" sweep --grid n=1,2,3 --mode lockstep --pick 'said=.+' -- echo '{n}'
    expect_text "1 of 3 runs are left" err
    expect_same "$STORED/sweep.csv" <(head -3 sweep.csv)
}

test_the_result_of_tune() {
    expect_status 0 "$SPECFORK" tune --from "$STORED/runs.csv" --json
    expect_superset "$STORED/tune.json" out '.version, .recommended_quantum_ns, (to_entries[] | [.key, (.value | type)])'
}

run_tests
