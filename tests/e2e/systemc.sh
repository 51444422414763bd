#!/bin/bash
# The SystemC adapter, on binaries that know nothing of specfork.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

PLATFORM=$BUILD/demo/systemc/platform
DESIGNS=$BUILD/tests/wrapped/designs
SHORT=(--time 3ms --interval 200us)

# design NAME FLAG...: the reference is the unwrapped program with a quantum of 0.
design() {
    GUARDED="${GUARDS[*]}" wraps_exactly "${@:2}" -- "$DESIGNS" "$1" 10000
    expect_text "global quantum 10 us" err
    expect_same coupled <("$DESIGNS" "$1" 0)
    expect_same off <("$DESIGNS" "$1" 10000)
    expect_status 0 "$SPECFORK" run "${@:2}" -- "$DESIGNS" "$1" 10000
    expect_same coupled out
}

platform() {
    GUARDED="${GUARDS[*]}" wraps_exactly --watch 'top.*.irq' -- "$PLATFORM" "${SHORT[@]}" "$@"
    expect_same coupled <("$PLATFORM" "${SHORT[@]}" "$@" --quantum 0)
    for forecast in scout queue periodic run-on; do
        SPECFORK_PRIVATE_PATIENCE=1 expect_status 0 "$SPECFORK" run --mode checkpoint --forecast "$forecast" --watch irq -- "$PLATFORM" "${SHORT[@]}" "$@"
        expect_same coupled out
    done
}

test_a_model_that_overshoots_even_one_tick_is_reported() {
    expect_status 0 "$SPECFORK" run --watch irq --report report.json -- "$DESIGNS" coarse 10000
    expect_field missed -gt 0
    expect_text "checks its quantum too seldom" err
}

test_an_overshoot_widens_the_lead() {
    design overshoot --watch irq
    expect_field lead -gt 500000
}

test_the_queue_forecast_learns_what_matters() {
    local busy=("$PLATFORM" --time 20ms --interval 100us --arrivals poisson --timers 2)
    expect_status 0 "$SPECFORK" run --mode checkpoint --forecast queue --watch irq --report report.json -- "${busy[@]}"
    expect_same out <("${busy[@]}" --quantum 0)
    expect_field events -gt 300
    expect_field rollbacks -le 4
    expect_field coupled_ticks -lt $(($(field ticks) / 20))
}

test_the_queue_forecast_follows_short_delays_back() {
    design relayed --watch 'event_*'
    expect_status 0 "$SPECFORK" run --mode checkpoint --forecast queue --watch 'event_*' --report report.json -- "$DESIGNS" relayed 10000
    expect_same coupled out
    expect_field events -eq 10
    expect_field rollbacks -le 2
}

# Its 96 handlers answer after 45 us, which is over half of the run, but for a late one that is quick.
test_a_handler_runs_coupled_only_near_its_answer() {
    design answered --watch irq --watch alarm
    expect_status 0 "$SPECFORK" run --mode checkpoint --forecast queue --watch irq --watch alarm --report report.json -- "$DESIGNS" answered 10000
    expect_same coupled out
    expect_field rollbacks -le 6
    expect_field coupled_ticks -lt $(($(field ticks) / 15))
}

test_a_scout_foresees_sleeps() {
    expect_status 0 "$SPECFORK" run --mode checkpoint --forecast scout --watch irq --report report.json -- "$DESIGNS" asleep 10000
    expect_same out <("$DESIGNS" asleep 0)
    expect_field rollbacks -le 1
}

test_a_scout_tells_a_cpus_action_by_its_local_time() {
    local scouted=("$SPECFORK" run --mode checkpoint --forecast scout --watch alarm --report report.json -- "$DESIGNS")
    expect_status 0 "${scouted[@]}" kicking 10000
    expect_same out <("$DESIGNS" kicking 0)
    expect_field coupled_ticks -lt $(($(field ticks) / 20))

    # Here the local time misleads, 83 times.
    expect_status 0 "${scouted[@]}" lagging 10000
    expect_same out <("$DESIGNS" lagging 0)
    expect_field rollbacks -le 8
}

test_a_cpu_that_synchronises_sleeps_for_free() {
    design synced --watch irq
    expect_status 0 "$SPECFORK" run --mode checkpoint --forecast queue --watch irq --report report.json -- "$DESIGNS" synced 10000
    expect_field rollbacks -le 2
    expect_field lead -eq 100000
}

test_tied_timers_do_not_change_places() {
    GUARDED="${GUARDS[*]}" wraps_exactly --watch irq --watch beat -- "$DESIGNS" tied 10000
    expect_same off <("$DESIGNS" tied 10000)
    expect_same <(sort coupled) <("$DESIGNS" tied 0 | sort)
}

test_fixed_ties_hold_for_several_cpus_and_unwatched_timers() {
    GUARDED="${GUARDS[*]}" wraps_exactly --ties fixed --watch irq -- "$DESIGNS" crowded 10000
    expect_same off <("$DESIGNS" crowded 10000)
    expect_same <(sort coupled) <("$DESIGNS" crowded 0 | sort)
    SPECFORK_TIES=first refused "use kernel or fixed" run --watch irq -- "$DESIGNS" crowded 10000
}

test_hints_replay_without_a_fork() {
    local name
    for name in careless asleep cancel pulse; do
        local wrap=("$SPECFORK" run --watch alarm --watch irq --watch strobe)
        expect_status 0 "${wrap[@]}" --save-hints hints -- "$DESIGNS" "$name" 10000
        expect_status 0 "${wrap[@]}" --hints hints --mode off --report report.json -- "$DESIGNS" "$name" 10000
        expect_same out <("$DESIGNS" "$name" 0)
        expect_field forks -eq 0
        expect_field missed -eq 0
    done
}

test_list_shows_the_interrupt_line() {
    expect_status 0 "$SPECFORK" list -- "$DESIGNS" signal 10000
    grep -qE '^ +10 +10  port +top.cluster.cpu.irq +\(bound to top.wire\)' out
    grep -qE '^ +0 +0  event +top.cluster.cpu.event_0' out
    expect_text "interrupted at step" err
}

test_profile_finds_the_irrelevant_events() {
    local busy=("$PLATFORM" "${SHORT[@]}" --timers 2)
    expect_status 0 "$SPECFORK" profile --output graph -- "${busy[@]}"
    grep -qE '^ +9090 +[0-9]+  no +top.timer_0.tick' out
    grep -qE ' yes +top.device_0.generate.timeout' out
    expect_same <(grep -v '^#' graph.denylist | cut -d' ' -f1) <(printf 'top.timer_%d.tick\n' 0 1)
    tr -d ' \n' <graph.json >flat
    expect_text '{"from":"top.device_0.drive_line","to":"top.line_0","count":30}' flat
    expect_text '{"from":"top.timer_0.tick","to":"top.timer_0.count","count":9090}' flat

    # As Notepad would save it.
    sed 's/$/\r/' graph.denylist | iconv -t UTF-16 >edited
    expect_status 0 "$SPECFORK" run --quiet --mode checkpoint --watch irq --denylist edited --report report.json -- "${busy[@]}"
    expect_same out <("${busy[@]}" --quantum 0)
    expect_field rollbacks -le 2
    expect_field coupled_ticks -lt $(($(field ticks) / 20))
    [ ! -s err ]

    printf '*\nmisspelt\n' >wrong
    expect_status 0 "$SPECFORK" run --mode checkpoint --watch irq --denylist wrong --report report.json -- "${busy[@]}"
    expect_same out <("${busy[@]}" --quantum 0)
    expect_field rollbacks -ge 15
    expect_text "wrong:2: 'misspelt' matched no event" err
}

test_odd_names_stay_text() {
    need dot
    need jq
    expect_status 0 "$SPECFORK" profile --watch irq -- "$DESIGNS" signal 10000
    jq -r '.nodes[].name' specfork-profile.json >names
    expect_text 'top.a"b\c&<d>#[0]' names
    dot -Tsvg specfork-profile.dot >graph.svg
    expect_text 'top.a&quot;b\c&amp;&lt;d&gt;#[0]' graph.svg
    expect_status 0 "$SPECFORK" run --quiet --watch irq --denylist specfork-profile.denylist -- "$DESIGNS" signal 10000
    [ "$(grep -c specfork err)" = 0 ]
}

test_refusals() {
    refused "near matches: top.cluster.cpu.irq" run --watch 'top.*.irk' -- "$DESIGNS" signal 10000
    refused "ended before sc_start" run --watch irq -- "$DESIGNS"
    refused "never asked for a quantum" run --watch irq -- "$DESIGNS" direct 0
}

fake_systemc() {
    echo "void $1(void) {} void _ZN7sc_core8sc_event7triggerEv(void) {} int main(void) { return 0; }" |
        $CC -x c - -o fake
    refused "$2" run --watch irq -- ./fake
}

test_a_static_systemc() {
    local archive=${STATIC_SYSTEMC:-$(pkg-config --variable=libarchdir systemc)/libsystemc.a}
    [ -f "$archive" ] || skip "no libsystemc.a"
    $CXX -std=c++17 -O1 -I"$(dirname "$archive")/../include" "$WRAPPED/designs.cpp" "$archive" -o static
    DESIGNS=$PWD/static
    design signal --watch irq
    design immediate --watch 'event_*'
    design cancel --watch alarm
    design pulse --watch strobe
    design asleep --watch irq
    design direct --watch irq
    test_tied_timers_do_not_change_places
    test_fixed_ties_hold_for_several_cpus_and_unwatched_timers
    test_list_shows_the_interrupt_line
}

run_test "a signal" design signal --watch top.wire
run_test "a port, through its parent" design signal --watch 'top.*.irq'
for notification in immediate delta timed; do
    run_test "an unnamed event, $notification" design "$notification" --watch 'event_*'
done
run_test "a delay without the local time" design careless --watch alarm
run_test "a cancellation that comes too late" design cancel --watch alarm
run_test "a timer that is armed without the local time, and not watched" design armed --watch late
run_test "a pulse within one quantum" design pulse --watch strobe
run_test "a CPU that sleeps without synchronising" design asleep --watch irq
run_test "a row of slow instructions is no overshoot" design printing --watch irq
run_test "a virtual call" design call --watch alarm --event Cpu::interrupt
run_test "a model that reads the global quantum" design direct --watch irq
run_test "the platform" platform
run_test "the platform, reactive" platform --arrivals reactive
run_test "the platform, three CPUs" platform --cores 3 --arrivals poisson
run_test "another ABI" fake_systemc _ZN7sc_core20sc_api_version_2_2_0C1Ev "another ABI (version 2.2.0)"
run_test "pthreads" fake_systemc _ZN7sc_core18sc_cor_pkg_pthread5yieldEv "on pthreads"
run_tests
