#!/bin/bash
# Linked simulators whose cores share memory, in turn and on a pool of threads.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

SHARER=$BUILD/tests/programs/sharer
export SPECFORK_REPORT=report.json
# Otherwise the host's cores and its speed would decide what is tested.
export SPECFORK_PRIVATE_EAGER_POOL=1

# is_exact MODE SCENARIO SEED CORES THREADS QUANTUM
is_exact() {
    UNWRAPPED=1 "$SHARER" "${@:2}" >expected
    SPECFORK_MODE=$1 expect_status 0 "$SHARER" "${@:2}"
    diff expected out >&2 || fail "not exact: $*"
    expect_field missed -eq 0
}

# speculates SCENARIO CORES: in turn and on threads, with under a fifth coupled.
speculates() {
    local threads
    for threads in 0 2; do
        is_exact checkpoint "$1" 1 "$2" "$threads" 2000
        expect_speculation
        expect_field coupled_ticks -lt $(($(field ticks) / 5))
        expect_field fallbacks -eq 0
    done
    expect_field parallel_quanta -gt 30
    expect_field conflicts -gt 0
    expect_different expected <(SPECFORK_MODE=off "$SHARER" "$1" 1 "$2" 0 2000 2>/dev/null)
}

run_test "cores spin on a flag" speculates flag 3
run_test "cores use neighbouring bytes" speculates words 4
run_test "a core touches the pages of another" speculates visit 3
run_test "a core spins on a lock by writing it" speculates lock 2
run_test "three cores spin on a lock" speculates lock 4
run_test "accesses have no time" speculates untimed 2
run_test "accesses cover all of the address space" speculates huge 2
run_test "cores use thread-local storage, the heap and a rounding mode" speculates library 2

test_random_programs_thread_counts_and_quanta() {
    local seed seeds=${SOAK:+600} modes=(checkpoint auto checkpoint lockstep checkpoint) arguments
    local parallel=0 rollbacks=0 differing=0
    RANDOM=19
    for ((seed = 0; seed < ${seeds:=40}; seed++)); do
        arguments=(random "$seed" $((2 + RANDOM % 5)) $((RANDOM % 6)) $((50 << RANDOM % 8 | RANDOM % 50)))
        is_exact "${modes[seed % 5]}" "${arguments[@]}"
        parallel=$((parallel + $(field parallel_quanta)))
        rollbacks=$((rollbacks + $(field rollbacks)))
        arguments[3]=0
        SPECFORK_MODE=off "$SHARER" "${arguments[@]}" | cmp -s - expected || differing=$((differing + 1))
    done
    ((parallel > 20 * seeds && rollbacks > 5 * seeds && differing > seeds * 3 / 4)) ||
        fail "$parallel parallel quanta, $rollbacks rollbacks, $differing plain runs that differ"
}

test_every_guard_and_forecast_is_exact() {
    local mode forecast
    for mode in "${GUARDS[@]}"; do
        for forecast in periodic scout; do
            SPECFORK_FORECAST=$forecast is_exact "$mode" random 7 3 2 400
            expect_field coupled_ticks -lt $(($(field ticks) / 2))
        done
    done
}

test_hints_repeat_a_run_on_threads_with_no_guard() {
    SPECFORK_SAVE_HINTS=hints is_exact checkpoint random 3 4 0 1000
    SPECFORK_HINTS=hints is_exact off random 3 4 3 1000
    expect_field parallel_quanta -gt 30
    SPECFORK_HINTS=hints is_exact checkpoint random 3 4 2 1000
    expect_field rollbacks -eq 0
}

test_a_crash_that_only_a_wrong_order_causes_is_never_seen() {
    SPECFORK_MODE=off expect_status 132 "$SHARER" crash 1 3 0 2000
    is_exact checkpoint crash 1 3 0 2000
    expect_field fallback_cause = crash
    is_exact checkpoint crash 1 3 2 2000
}

test_an_endless_loop_that_only_a_wrong_order_causes_is_never_seen() {
    SPECFORK_MODE=off expect_status 124 timeout 0.5 "$SHARER" hang 1 3 0 2000
    export SPECFORK_PRIVATE_PATIENCE=1
    is_exact checkpoint hang 1 3 0 2000
    expect_field fallbacks -gt 0
    is_exact checkpoint hang 1 3 2 2000
}

test_cores_that_make_system_calls_end_up_on_one_thread() {
    is_exact checkpoint call 1 4 4 500
    expect_speculation
    expect_field fallbacks -le 4
}

test_one_host_core_gets_one_thread() {
    unset SPECFORK_PRIVATE_EAGER_POOL
    need taskset
    UNWRAPPED=1 "$SHARER" flag 1 2 2 2000 >expected
    SPECFORK_MODE=checkpoint expect_status 0 \
        taskset -c "$(taskset -pc $$ | sed 's/.* //; s/[-,].*//')" "$SHARER" flag 1 2 2 2000
    expect_same expected out
    expect_speculation
    expect_field parallel_quanta -eq 0
}

# Under a guard, ThreadSanitizer's address space leaves lock-step and one thread. Hints need none.
test_the_pool_is_clean_under_thread_sanitizer() {
    local seed tsan=(setarch -R ./sharer)
    $CC -O1 -g -fsanitize=thread -D_GNU_SOURCE -I"$SOURCE"/{include,lib,demo,tests} \
        "$SOURCE"/tests/programs/sharer.c "$SOURCE"/lib/pool/*.c "$SOURCE"/lib/base/message.c \
        "$SOURCE"/lib/runtime/{api/accesses,logic/footprint}.c -Wl,--allow-multiple-definition \
        "$BUILD"/lib/.libs/libspecfork.a -lm -o sharer 2>err || skip "no ThreadSanitizer: $(head -1 err)"
    UNWRAPPED=1 "${tsan[@]}" flag 1 2 0 1 >/dev/null 2>err || skip "no ThreadSanitizer: $(head -1 err)"
    for seed in 1 2 3; do
        SPECFORK_SAVE_HINTS=hints is_exact checkpoint random "$seed" 5 0 1000
        SPECFORK_HINTS=hints SPECFORK_MODE=off expect_status 0 "${tsan[@]}" random "$seed" 5 $((seed + 1)) 1000
        expect_same expected out
        expect_same err /dev/null
        expect_field parallel_quanta -gt 30
    done
    expect_status 0 "${tsan[@]}" random 3 5 2 1000
    expect_same expected out
}

run_tests
