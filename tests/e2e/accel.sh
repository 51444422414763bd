#!/bin/bash
# libspecfork-accel behind each of its faces: C, Verilator and SystemC.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

EXAMPLES=$SOURCE/demo/examples/accel
MIXERS=$BUILD/tests/programs/mixers
export SPECFORK_REPORT=report.json

# exact PROGRAM KIND SEED...: eager never calls specfork. A seed's two low bits choose the promises.
exact() {
    local seed mode rollbacks=0
    for seed in "${@:3}"; do
        "$1" "$2" eager "$seed" >expected
        expect_different expected <("$1" "$2" lazy "$seed")
        expect_different expected <("$1" "$2" hybrid "$seed")
        for mode in lockstep checkpoint; do
            SPECFORK_MODE=$mode expect_status 0 "$1" "$2" exact "$seed"
            expect_same expected out
            expect_field missed -eq 0
            expect_field coupled_ticks -lt 200000
            rollbacks=$((rollbacks + $(field rollbacks)))
        done
    done
    [ "$rollbacks" -gt 0 ]
}

test_the_example_is_exact() {
    local example=$BUILD/demo/examples/accel/platform
    "$example" eager >expected
    expect_different expected <("$example" lazy)
    expect_different expected <("$example" hybrid)
    SPECFORK_MODE=checkpoint expect_status 0 "$example" exact
    expect_same expected out
    expect_field forks -gt 0
    expect_field coupled_ticks -lt 30000
}

test_nets_are_exact_with_each_promise_and_without() {
    # shellcheck disable=SC2046
    exact "$MIXERS" net $(seq "$([ -n "${SOAK:-}" ] && echo 200 || echo 8)")
}

test_a_verilog_design_agrees_with_its_net_and_is_exact() {
    local seed library=$BUILD/lib/.libs
    need verilator
    $CC -O2 -I"$SOURCE/include" -I"$SOURCE/demo" -c "$SOURCE/tests/programs/mixers.c" "$EXAMPLES/mixer_net.c"
    verilator -Wall --cc --exe --build -o ../mixers -MAKEFLAGS 'OPT_FAST=-O1 OPT_GLOBAL=-O0' \
        "$EXAMPLES/mixer.v" "$EXAMPLES/mixer_rtl.cpp" "$PWD"/{mixers,mixer_net}.o -CFLAGS -I"$SOURCE/include" \
        -LDFLAGS "-L$library -Wl,-rpath,$library -lspecfork-accel -lspecfork" >/dev/null
    for seed in $(seq 40); do
        ./mixers rtl eager "$seed" trace >trace.rtl
        expect_same trace.rtl <(./mixers net eager "$seed" trace)
        [ "$(grep -c ' w ' trace.rtl)" -gt 200 ]
        grep '^level' trace.rtl >>levels
    done
    grep -q 'waited [1-9]' levels
    grep -q ' [1-9][0-9]* hits' levels
    exact ./mixers rtl 1 2 3 4
}

test_a_systemc_platform_is_exact_under_specfork_run() {
    local interval platform=$BUILD/tests/wrapped/accelerated
    if [ ! -x "$platform" ] || [ ! -x "$BUILD/specfork" ]; then skip "it needs the command and SystemC"; fi
    for interval in 50000 0; do
        "$platform" 0 "$interval" >coupled
        [ "$(grep -c "is done" coupled)" -gt 10 ]
        expect_different coupled <("$platform" 10000 "$interval")
        expect_status 0 "$BUILD/specfork" run --mode checkpoint --report report.json -- "$platform" 10000 "$interval"
        expect_same coupled out
        expect_speculation
    done
    expect_text "the last line is 1" out
    # Lazy gets the first interrupt at the first poll, and hybrid at a multiple of its interval.
    expect_text "mixer 1 is done in step 5061" <("$platform" 0 lazy)
    expect_text "mixer 1 is done in step 501" <("$platform" 0 5000)
}

run_tests
