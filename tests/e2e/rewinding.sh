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

# The backup looks at the pile only when a checkpoint is handed over, so the run lasts until then.
test_a_leader_whose_pages_pile_up_is_replaced() {
    for quanta in 40000 400000 4000000 40000000; do
        exact "$SCRIBBLER" 160 4 1 "$quanta" $((quanta / 4))
        expect_field rewinds -eq 4
        [ "$(field forks)" = 1 ] || break
    done
    expect_field forks -gt 1
}

test_the_guards_of_the_paper_do_not_rewind() {
    for guard in lockstep naive; do
        MODE=$guard exact "$SCRIBBLER" 1 8 0 40 4
        expect_field rewinds -eq 0
        expect_field forks -gt 10
    done
}

# habit HAZARD MOST_FORKS: its five events are rewound, by a backup that sleeps.
habit() {
    CALM=1 exact "$BUILD/tests/hazards/$1" -120
    expect_field guard = checkpoint
    expect_field rewinds -ge 4
    expect_field forks -le "$2"
    expect_field coupled_ticks -lt 800
}

# input HOW MODE: each byte is typed when the simulator is ready, and has long been speculating.
input() {
    local byte line
    mkfifo keys screen
    SPECFORK_MODE=$2 timeout 100 "$BUILD/tests/programs/listener" "$1" <keys >screen 2>err &
    exec 3>keys 4<screen
    for byte in a b c; do
        while read -r line <&4 && echo "$line" >>seen && [ "$line" != ready ]; do :; done
        [ "$byte" != a ] || kill -USR1 "$(xargs </proc/$!/task/$!/children)"
        printf %s "$byte" >&3
    done
    exec 3>&-
    cat <&4 >>seen
    wait $!
    expect_text "1 signals" err
    [ "$(grep -v ready seen | cut -d' ' -f2 | xargs)" = "97 98 99 -1" ]
    expect_field rollbacks -gt 50
    expect_field coupled_ticks -lt $(($(field ticks) / 10))
    [ "$2" = lockstep ] || expect_field rewinds -gt 20
    [ "$1" = poll ] || return 0 # a thread's bytes come when they come
    expect_field missed -eq 0
    UNWRAPPED=1 expect_status 0 "$BUILD/tests/programs/listener" replay <seen
    expect_same seen out
}

test_input_that_is_polled_for_comes_once_and_exactly() {
    input poll checkpoint
}

test_the_same_in_lockstep() {
    input poll lockstep
}

test_the_same_with_a_lead() {
    SPECFORK_LEAD=600 input poll checkpoint
}

test_a_thread_that_wakes_loses_nothing() {
    input thread checkpoint
}

slow() {
    expect_status 0 "$BUILD/tests/programs/ticker" "${@:2}"
    expect_text "$1" err
    [ "$(wc -l <err)" = 1 ]
}

test_a_slow_run_names_its_cause() {
    export SPECFORK_MODE=checkpoint
    slow "quantum is only 1 tick; raise it" 30000 30000 tiny
    slow "asked for a new quantum after 1 of its 1000 ticks" 30000 30000 restless
    SPECFORK_LEAD=30 slow "every 100 ticks on average; narrow the lead" 50000 10
}

run_test "a disk image is read and written at full speed" habit disk_image 2
run_test "so is one that is mapped" habit mapped_image 3
run_test "sleeping threads cost no second core" habit sleeping_thread 2
run_test "polls end no leader, but input does" habit polled_input 5
run_test "sleeps and clocks are not executed twice" habit clocks 7
run_tests
