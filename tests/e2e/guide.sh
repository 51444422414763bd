#!/bin/bash
# The loops to which docs/linking.md and docs/cores.md add specfork's calls.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

EXAMPLES=$SOURCE/demo/examples/loops
LIBRARY=(-L"$BUILD/lib/.libs" "-Wl,-rpath,$BUILD/lib/.libs" -lspecfork)
STAND_INS=()

# link_both COMPILER OBJECT...: the program `linked`, and `unwrapped`, whose calls do nothing.
link_both() {
    cat >nothing.c <<'END'
#include <stdint.h>
int specfork_start(const void *options) { return 0; }
uint64_t specfork_quantum(uint64_t now, uint64_t wanted) { return wanted; }
void specfork_event(uint64_t when) {}
END
    $CC -c nothing.c
    "$@" nothing.o "${STAND_INS[@]}" -o unwrapped
    "$@" "${LIBRARY[@]}" -o linked
}

# links_exactly COMPILER OBJECT...
links_exactly() {
    local mode
    link_both "$@"
    ./unwrapped 1 >expected
    expect_different expected <(./unwrapped 1000)
    for mode in lockstep checkpoint; do
        SPECFORK_MODE=$mode SPECFORK_REPORT=report.json expect_status 0 ./linked 1000
        expect_same expected out
        expect_speculation
    done
}

example_in_c() {
    $CC -O2 -Wall -Wextra -Werror -I"$SOURCE/include" -c "$EXAMPLES/$1.c" -o example.o
    links_exactly "$CC" example.o
}

for name in round polled sleeping; do
    run_test "$name.c" example_in_c "$name"
done

test_cores_on_threads() {
    cat >in_turn.c <<'END'
#include <specfork-pool.h>
static struct specfork_pool_options pool;
static struct specfork_core core;
struct specfork_core *specfork_core_create(void) { return &core; }
void specfork_access(struct specfork_core *core, uint64_t address, uint64_t size, uint64_t when, int is_write) {}
int specfork_pool_start(const struct specfork_pool_options *options) { pool = *options; return 0; }
void specfork_pool_run(uint64_t now, uint64_t length) { for (size_t i = 0; i < pool.cores; i++) pool.run(0, i, now, length); }
void specfork_pool_in_order(void (*act)(void *), void *argument) { act(argument); }
END
    $CC -O2 -Wall -Wextra -Werror -I"$SOURCE/include" -c "$EXAMPLES/parallel.c" -o example.o
    $CXX -Wall -Wextra -Werror -I"$SOURCE/include" -fsyntax-only -x c++ "$SOURCE/include/specfork-pool.h"
    $CC -I"$SOURCE/include" -c in_turn.c
    STAND_INS=(in_turn.o)
    LIBRARY+=(-lspecfork-pool)
    SPECFORK_PRIVATE_EAGER_POOL=1 links_exactly "$CC" example.o
}

test_a_verilator_bench() {
    need verilator
    verilator --cc --exe --build "$EXAMPLES/timer.v" "$EXAMPLES/bench.cpp" \
        -CFLAGS "-I$SOURCE/include" -LDFLAGS "${LIBRARY[*]}" -MAKEFLAGS OPT_GLOBAL=-O0
    links_exactly "$CXX" obj_dir/bench.o obj_dir/verilated*.o obj_dir/Vtimer__ALL.a -pthread
}

# On a busy host, each cycle may cost the spinning threads a time slice, so there are few cycles.
test_a_verilator_bench_with_threads() {
    local mode cycles=120
    need verilator
    verilator --cc --exe --build --threads 2 "$EXAMPLES"/{engines.v,timer.v,threads.cpp} \
        -CFLAGS "-I$SOURCE/include" -LDFLAGS "${LIBRARY[*]}" -MAKEFLAGS OPT_GLOBAL=-O0
    grep -q addTask obj_dir/*.cpp || fail "the design gives its worker nothing to do"
    local link=("$CXX" obj_dir/threads.o obj_dir/verilated*.o obj_dir/Vengines__ALL.a -pthread)
    link_both "${link[@]}"
    ./unwrapped 1 $cycles >expected
    expect_different expected <(./unwrapped 4 $cycles)
    export SPECFORK_REPORT=report.json
    for mode in lockstep checkpoint auto; do
        SPECFORK_MODE=$mode expect_status 0 ./linked 4 $cycles
        expect_same expected out
        expect_field missed -eq 0
        expect_field fallback_cause != hang
        [ $mode = auto ] || expect_speculation # on a busy host, auto may prefer to run coupled
    done

    echo 'int pthread_atfork(void *prepare, void *parent, void *child) { return 0; }' >no_handler.c
    $CC -fno-builtin -c no_handler.c
    "${link[@]}" no_handler.o "${LIBRARY[@]}" -o without_handler
    SPECFORK_PRIVATE_PATIENCE=1 SPECFORK_MODE=checkpoint expect_status 0 ./without_handler 4 $cycles
    expect_same expected out
    expect_field rollbacks -eq 0
    expect_text "in a pthread_atfork child handler" err
}

test_the_guide_shows_code_of_the_examples() {
    local shown all
    all=$(cat "$EXAMPLES"/* "$SOURCE/tests/hazards/thread_pool.c")
    awk '/^```$/ { file = "" } file { print >file } /^```c/ { file = "shown" ++count }' "$SOURCE"/docs/{linking,cores}.md
    [ -e shown4 ]
    for shown in shown*; do
        [[ $all == *"$(cat "$shown")"* ]] || fail "no example has: $(cat "$shown")"
    done
}

run_tests
