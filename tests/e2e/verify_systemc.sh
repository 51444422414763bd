#!/bin/bash
# specfork verify on SystemC designs.
# shellcheck source=tests/support/verifying.sh
. "$SOURCE/tests/support/verifying.sh"

DESIGNS=$BUILD/tests/wrapped/designs
WATCHED=(--mode lockstep --watch irq -- "$BUILD/tests/wrapped/initiators")

exact() {
    verdict ok "${WATCHED[@]}" "$1" '{quantum}'
    expect_json '[.runs[].same]' '[true,false,true]'
    verdict ok "${WATCHED[@]}" "$1" 10000
    verdict ok --quick "${WATCHED[@]}" "$1" 10000
}

# ignores_its_grant KIND SIGN
ignores_its_grant() {
    verdict unsure "${WATCHED[@]}" "$1" 10000
    expect_text "the process top.second.run runs for" out
    expect_text "$2" out
    verdict unsure --quick "${WATCHED[@]}" "$1" 10000
    cause not-coupled "${WATCHED[@]}" "$1" '{quantum}'
}

test_a_signal_that_is_not_watched() {
    cause unreported "${WATCHED[@]}" wake '{quantum}'
    expect_json '.cause | [.flags, [.stretch.ran[] | .kind, .name, .tick]]' \
        '[["--watch","top.bell"],["signal","top.bell",72345000,"process","top.receiver",72345000]]'
    mends "${WATCHED[@]}" wake '{quantum}'
}

test_a_thread_that_sets_a_flag() {
    cause unreported --quick "${WATCHED[@]}" flag 10000
    expect_json .cause.flags '["--watch","top.receiver"]'
    mends --quick "${WATCHED[@]}" flag 10000
}

test_a_call_that_is_not_named() {
    cause unreported --mode lockstep --watch alarm -- "$DESIGNS" call 10000
    mends --mode lockstep --watch alarm -- "$DESIGNS" call 10000
}

test_memory_shared_by_two_initiators() {
    cause shared-memory "${WATCHED[@]}" mailbox '{quantum}'
}

test_the_order_within_an_instant() {
    cause order --mode lockstep --watch irq -- "$DESIGNS" crowded 10000
    expect_json .cause.flags '["--ties","fixed"]'
}

test_an_echo_of_the_quantum() {
    cause quanta-log --mode lockstep --watch irq -- "$DESIGNS" signal '{quantum}'
    mends --watch irq -- "$DESIGNS" signal '{quantum}'
}

test_a_model_that_runs_whole_cycles() {
    verdict ok --grid quantum=10,10000 "${WATCHED[@]}" floor '{quantum}'
}

test_quick_raises_no_false_alarm() {
    local name
    for name in signal careless cancel pulse asleep overshoot printing direct; do
        verdict ok --quick --watch irq --watch alarm --watch strobe -- "$DESIGNS" "$name" 10000
    done
    verdict ok --quick --watch irq -- "$BUILD/demo/systemc/platform" --time 5ms --interval 200us --cores 3
}

run_test "an exact design" exact sound
run_test "long steps are no sign" exact slow
run_test "a keeper with its own quantum" exact own
run_test "a keeper that never asks" ignores_its_grant lone "a quantum of its own"
run_test "a quantum that was read during elaboration" ignores_its_grant cached "past its grant"
run_tests
