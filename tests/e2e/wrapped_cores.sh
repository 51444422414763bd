#!/bin/bash
# Wrapped simulators whose cores share memory and devices.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

SMP=$BUILD/tests/wrapped/smp
LOOP_FLAGS=(--read 'load:address,bytes=4' --write 'transact:request.address,size=request.size,unless=request.is_read')

# is_exact PROGRAM SCENARIO FINEST QUANTUM FLAG...: with under a fifth coupled, and no warning.
is_exact() {
    [ -x "$1" ] || skip "SystemC is not installed"
    "$1" "$2" "$3" >expected
    expect_different expected <("$1" "$2" "$4")
    expect_status 0 "$SPECFORK" run --quiet --mode "${MODE:-checkpoint}" --report report.json "${@:5}" -- "$1" "$2" "$4"
    expect_same expected out
    expect_speculation
    expect_field coupled_ticks -lt $(($(field ticks) / 5))
    expect_same err /dev/null
}

platform() {
    is_exact "$SMP" "$1" 0 20000 "${@:2}"
}

build_loop() {
    $CC -O2 "$@" "$WRAPPED/smp_loop.c" -o loop
}

run_test "a flag, neighbouring words, and an address map for each CPU" platform flag
run_test "private memories at one address" platform private
run_test "CPUs that access a word in the same instant" platform in_step
run_test "three CPUs that swap on a lock" platform lock
run_test "a memory that waits" platform waiting
run_test "a semaphore register" platform semaphore
run_test "a mailbox with a status register" platform mailbox
run_test "a register that interrupts another CPU" platform interrupt
run_test "the order of what CPUs print" platform console
run_test "a register that counts its reads, beside much traffic" platform ticket
run_test "an atomic operation in an extension" platform atomic
run_test "caches that the memory invalidates" platform cache
run_test "a second port that is a helper object" platform export
run_test "byte enables" platform enables
run_test "CPUs whose cycles are multiples of each other" platform periods
run_test "a transaction to memory that named functions read" platform dma --write 'Cpu::access:2,bytes=4,if=3/1'
run_test "direct pointers that are denied" platform dmi --dmi deny
run_test "direct pointers behind a named function" platform dmi --write 'Cpu::access:2,bytes=4,if=3/1'

test_lock_step() {
    MODE=lockstep is_exact "$SMP" flag 0 3000
}

test_direct_pointers_that_stay_unseen_are_named() {
    [ -x "$SMP" ] || skip "SystemC is not installed"
    expect_status 0 "$SPECFORK" run -- "$SMP" dmi 20000
    expect_text "direct pointers (DMI) were granted" err
    expect_text "add --dmi deny" err
    refused "use one of: allow, deny" run --dmi never -- "$SMP" dmi 20000
}

test_an_order_within_one_instant_that_is_in_doubt_is_named() {
    [ -x "$SMP" ] || skip "SystemC is not installed"
    expect_status 0 "$SPECFORK" run --mode checkpoint -- "$SMP" pair 20000
    expect_text "raced within one instant" err
    "$SPECFORK" run --ties fixed --mode coupled -- "$SMP" pair 20000 >expected
    expect_status 0 "$SPECFORK" run --quiet --ties fixed --mode checkpoint -- "$SMP" pair 20000
    expect_same expected out
    expect_same err /dev/null
}

test_verify_agrees() {
    [ -x "$SMP" ] || skip "SystemC is not installed"
    expect_status 0 "$SPECFORK" verify --grid quantum=0,20000 -- "$SMP" lock '{quantum}'
    expect_status 0 "$SPECFORK" verify --quick -- "$SMP" flag 20000
}

test_cpus_that_take_turns_in_c() {
    build_loop -g
    is_exact ./loop turns 1 1000 --slice run:2 "${LOOP_FLAGS[@]}"
    build_loop
    is_exact ./loop turns 1 1000 --slice run:2 --read 'load:2, bytes = 4' \
        --write 'transact:2->0/4,size=2->4/1,unless=2->5/1'
}

test_cpus_within_one_step_need_to_be_told_apart() {
    build_loop -g
    is_exact ./loop step 1 1000 --step step:1 "${LOOP_FLAGS[0]}" "${LOOP_FLAGS[1]},cpu=cpu" \
        "${LOOP_FLAGS[2]}" "${LOOP_FLAGS[3]},cpu=cpu"
    expect_status 0 "$SPECFORK" run --step step:1 "${LOOP_FLAGS[@]}" -- ./loop step 1000
    expect_text "add cpu=PLACE" err
    expect_status 0 "$SPECFORK" run --slice run:2 "${LOOP_FLAGS[@]:0:2}" -- ./loop turns 1000
    expect_text "did not see both loads and stores" err
}

test_bad_flags_are_refused() {
    build_loop -g
    refused "write NAME:ADDRESS" run --read load -- ./loop turns 1000
    refused "bytes= takes a number" run --read load:2,bytes=size -- ./loop turns 1000
    refused "and for --write also if=" run --read load:2,if=1 -- ./loop turns 1000
    refused "near matches: address" run --slice run:2 --read load:adress -- ./loop turns 1000
    refused "--write 'store' matches no function" run --slice run:2 --write store:2 -- ./loop turns 1000
}

run_tests
