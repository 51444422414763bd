#!/bin/bash
# What `specfork run` shows of a run: its timeline, and its progress on a terminal.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

TICKER=$BUILD/tests/programs/ticker
PLATFORM=$BUILD/demo/systemc/platform

# traced ARGUMENT...: a run that leaves trace.json and report.json.
traced() {
    need jq
    expect_status 0 "$SPECFORK" run --timeline trace.json --report report.json "$@"
}

# holds EXPRESSION: with the slices as input, the file as $trace and the report as $report.
holds() {
    jq -e --argjson report "$(cat report.json)" \
        ". as \$trace | [.traceEvents[] | select(.ph == \"X\")] |
        def of(category): map(select(.cat == category));
        def named(text): map(select(.name == text));
        def ticks: map(.args.until - .args.from) | add;
        def pairs: [.[:-1], .[1:]] | transpose;
        $1" trace.json >/dev/null || fail "not so: $1; the totals: $(jq -c .otherData trace.json)"
}

# shellcheck disable=SC2016
accounts_for_the_run() {
    traced --mode "$1" -- "$TICKER" 3000 100
    expect_same out <(SPECFORK_MODE=coupled "$TICKER" 3000 100)
    expect_speculation
    holds 'pairs | all(.[0].ts + .[0].dur == .[1].ts)'
    holds 'map(select(.args.quanta)) | ticks == $report.ticks and (pairs | all(.[0].args.until == .[1].args.from))'
    holds 'of("coupled") | ticks >= $report.coupled_ticks and ticks < $report.ticks / 2'
    holds 'of("rollback") | length == $report.rollbacks and all(.args.from % 1000 == 5)'
    holds 'named("coupled: an event") | length == 30'
    holds '(map(.dur) | add) / 1e6 - ($trace.otherData.totals | map(.wall_s) | add) | fabs < 0.001'
    expect_text "most of the wall time went to" err
}

for guard in "${GUARDS[@]}"; do
    run_test "the timeline of $guard accounts for the run" accounts_for_the_run "$guard"
done

test_modes_without_a_guard_are_one_slice() {
    traced --quiet --mode off -- "$TICKER" 300 100
    holds 'map(.name) == ["start-up", "decoupled: mode off", "exit"]'
    [ ! -s err ]
    traced --mode coupled -- "$TICKER" 300 100
    holds 'named("coupled: mode coupled") | ticks == 3000'
}

test_a_system_call_is_named() {
    traced --mode checkpoint -- "$TICKER" 300 100 poll
    holds 'named("coupled: system call ppoll") | ticks > 2700'
}

test_a_hooked_function_is_named() {
    build_shared -g
    traced --mode checkpoint "${STEP[@]}" -- ./driver step
    holds 'of("rollback") | length > 0 and all(.name == "rollback: model_raise")'
    holds 'named("coupled: model_raise") | length > 0'
}

test_a_busy_timer_is_named() {
    [ -x "$PLATFORM" ] || skip "SystemC is not installed"
    traced --mode checkpoint -- "$PLATFORM" --time 2ms --interval 0.5ms --timers 1
    # shellcheck disable=SC2016
    holds 'named("coupled: top.timer_0.tick") | ticks > $report.coupled_ticks / 2'
}

test_conflicts_in_memory_are_named() {
    [ -x "$BUILD/specfork-demo" ] || skip "the demo is not built"
    traced --mode checkpoint -- "$BUILD/specfork-demo" --cores 2 --sharing 1ms --time 20ms --threads 2
    expect_same out <("$BUILD/specfork-demo" --cores 2 --sharing 1ms --time 20ms --mode plain --quantum 0)
    holds 'named("rollback: cores met in memory") | length > 0'
}

test_systemc_names_are_found_and_stay_text() {
    [ -x "$PLATFORM" ] || skip "SystemC is not installed"
    cat >odd.cpp <<'END'
#include <systemc>
#include <tlm_utils/tlm_quantumkeeper.h>
using namespace sc_core;
volatile double seen;
__attribute__((noinline)) void stamp() { seen = sc_time_stamp().to_seconds(); }
struct Top : sc_module {
    SC_CTOR(Top) { SC_THREAD(cpu); SC_THREAD(timer); }
    sc_signal<int> debug{"debug"};
    sc_event quoted{"a\"b\\c"}, raw{"d\xff\x1b"};
    void timer() { for (;;) for (sc_event *event : {&quoted, &raw}) { event->notify(33, SC_US); wait(*event); } }
    void cpu() {
        tlm_utils::tlm_quantumkeeper keeper;
        keeper.reset();
        for (int i = 1;; i++) {
            if (i % 7777 == 0) stamp();
            if (i % 9999 == 0) debug.write(i);
            keeper.inc(sc_time(10, SC_NS));
            if (keeper.need_sync()) keeper.sync();
        }
    }
};
int sc_main(int, char **) {
    tlm::tlm_global_quantum::instance().set(sc_time(10, SC_US));
    Top top("top");
    sc_start(1, SC_MS);
    return 0;
}
END
    $CXX -std=c++17 odd.cpp -lsystemc -o odd
    traced --mode checkpoint -- ./odd
    holds 'map(.name) | index("coupled: top.a\"b\\c") and index("coupled: top.d??") and index("rollback: sc_time_stamp@stamp") and
        index("rollback: top.debug")'
}

test_a_long_run_keeps_its_totals() {
    need jq
    expect_status 0 "$SPECFORK" run --timeline trace.json --mode off --forecast periodic -- "$TICKER" 900000 3
    expect_text "only the first 500000 stretches" err
    sed '/^]},$/{s/,/}/; q}' trace.json >totals.json
    jq -e '.otherData | .whole == false and (.totals | map(.count) | add) > 590000' totals.json
}

test_a_script_shows_its_first_simulation() {
    traced --mode checkpoint -- sh -c "'$TICKER' 300 100; '$TICKER' 900 100"
    expect_text "only the first of 2 simulations" err
    holds 'map(select(.args.quanta)) | ticks == 3000'
}

test_a_child_of_the_simulator_is_left_out() {
    cat >forking.c <<'END'
#include <specfork.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
    specfork_start(NULL);
    for (uint64_t now = 0; now < 1000; now += specfork_quantum(now, 10))
        if (now == 500 && fork() > 0) wait(NULL);
    return 0;
}
END
    $CC -I"$SOURCE/include" forking.c -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork -o forking
    traced --mode coupled -- ./forking
    holds 'of("coupled") | map(.args.quanta) == [1000]'
}

test_a_bad_path_is_refused_before_the_run() {
    refused "cannot write" run --timeline absent/trace.json -- "$TICKER" 300 100
    refused "name the same file" run --timeline both.json --report both.json -- "$TICKER" 300 100
    [ ! -s out ]
    (ulimit -f 1000 && refused "see ulimit -f" run --timeline trace.json -- "$TICKER" 300 100)
}

# on_terminal SHELL_COMMAND: what the terminal gets is in `shown`.
on_terminal() {
    need script
    TERM=xterm expect_status 0 script -qfec "$1" shown
}

# Without the status line and the terminal's commands.
screen() {
    sed -z -e 's/\x1b7\x1b\[A\rspecfork: [^\x1b]*\x1b\[K\r*\n\x1b8//g' -e 's/\x1b\(D\|7\|8\|\[[ALM]\)//g' -e 's/\r//g' shown |
        sed -e '/^Script /d' -e '/^$/d'
}

# shellcheck disable=SC2016
AWAIT='count() { grep -ac "specfork: 3000 ticks simulated, .* per second" shown; }
await() { seen=$(count); until [ "$(count)" -gt "$seen" ]; do sleep 0.05; done; }'

test_progress_leaves_the_simulator_its_terminal() {
    cat >waiting <<END
$AWAIT
[ /proc/self/fd/2 -ef /proc/self/fd/0 ] && echo first >&2
"$TICKER" 300 100
printf 'half a ' >/dev/tty
await
await
echo line >&2
await
await
END
    on_terminal "'$SPECFORK' run -- sh waiting >output"
    expect_same <(screen | sed 's/events,.*/events/') <(printf '%s\n' first "half a line" "specfork: 3 events")
    expect_same output <(SPECFORK_MODE=coupled "$TICKER" 300 100)
    # A new row after the simulator's line, as the old one would now cover that; and none at the end.
    [ "$(grep -aoE $'\x1b\\[[LM]|line' shown | tr -d '\033[' | xargs)" = "L line L M" ]
}

test_no_progress_where_output_could_meet_it() {
    local run="'$SPECFORK' run" slow="-- sh -c \"'$TICKER' 300 100; sleep 1.6\""
    on_terminal "$run $slow & $run $slow | cat & $run --quiet $slow >output & TERM=dumb $run $slow >output & $run $slow >output 2>errors; wait"
    [ "$(grep -c "3 events" shown)" = 3 ]
    if grep simulated shown errors; then fail "it was shown"; fi
}

run_tests
