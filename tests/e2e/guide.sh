#!/bin/bash
# The loops to which docs/wrapping.md adds the three calls.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

EXAMPLES=$SOURCE/demo/examples/loops
LIBRARY=(-L"$BUILD/lib/.libs" "-Wl,-rpath,$BUILD/lib/.libs" -lspecfork)

# links_exactly COMPILER OBJECT...: against the same program with calls that do nothing.
links_exactly() {
    local mode
    cat >nothing.c <<'END'
#include <stdint.h>
int specfork_start(const void *options) { return 0; }
uint64_t specfork_quantum(uint64_t now, uint64_t wanted) { return wanted; }
void specfork_event(uint64_t when) {}
END
    $CC -c nothing.c
    "$@" nothing.o -o unwrapped
    "$@" "${LIBRARY[@]}" -o linked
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

test_a_verilator_bench() {
    need verilator
    verilator --cc --exe --build "$EXAMPLES/timer.v" "$EXAMPLES/bench.cpp" \
        -CFLAGS "-I$SOURCE/include" -LDFLAGS "${LIBRARY[*]}" -MAKEFLAGS OPT_GLOBAL=-O0
    links_exactly "$CXX" obj_dir/bench.o obj_dir/verilated*.o obj_dir/Vtimer__ALL.a -pthread
}

test_the_guide_shows_code_of_the_examples() {
    local shown all
    all=$(cat "$EXAMPLES"/*)
    awk '/^```$/ { file = "" } file { print >file } /^```c/ { file = "shown" ++count }' "$SOURCE/docs/wrapping.md"
    [ -e shown4 ]
    for shown in shown*; do
        [[ $all == *"$(cat "$shown")"* ]] || fail "no example has: $(cat "$shown")"
    done
}

run_tests
