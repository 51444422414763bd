#!/bin/bash
# Rollbacks without a fork, and the habits of real simulators that a sleeping backup has to bear.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

SCRIBBLER=$BUILD/tests/programs/scribbler
export SPECFORK_REPORT=report.json

# exact COMMAND...: in mode checkpoint, or in MODE. Leaves that run's report.
exact() {
    UNWRAPPED=1 expect_status 0 "$@"
    mv out unwrapped
    SPECFORK_MODE=off expect_status 0 "$@"
    expect_different unwrapped out
    SPECFORK_MODE=${MODE:-checkpoint} expect_status 0 "$@"
    expect_same unwrapped out
    expect_speculation
}

test_one_leader_rewinds_for_every_event() {
    exact "$SCRIBBLER" 16 64 0 5000 1
    expect_field rewinds -eq 5000
    expect_field rollbacks -eq 5000
    expect_field forks -le 2
}

test_pages_that_were_first_written_on_a_wrong_path_come_back() {
    exact "$SCRIBBLER" 4 8 1 600 3
    expect_field rewinds -eq 200
}

test_more_of_them_than_one_order_holds() {
    SPECFORK_PRIVATE_SPARE_EVERY=1000 exact "$SCRIBBLER" 8 1000 0 4 3
    expect_field rewinds -gt 0
}

test_calls_on_memory_are_taken_back() {
    for offset in -50 -1 0 49; do
        SPECFORK_PRIVATE_SPARE_EVERY=4 exact "$BUILD/tests/hazards/remapping" "$offset"
        expect_field rewinds -ge 3
    done
}

test_a_leader_whose_pages_pile_up_is_replaced() {
    exact "$SCRIBBLER" 160 4 1 40000 10000
    expect_field rewinds -eq 4
    expect_field forks -gt 1
}

test_the_guards_of_the_paper_do_not_rewind() {
    for guard in lockstep naive; do
        MODE=$guard exact "$SCRIBBLER" 1 8 0 40 4
        expect_field rewinds -eq 0
        expect_field forks -gt 10
    done
}

run_tests
