#!/bin/bash
# SystemC with no flag: each idiom against the unwrapped program at a quantum of 0.
# shellcheck source=tests/support/verifying.sh
. "$SOURCE/tests/support/verifying.sh"

IDIOMS=$BUILD/tests/wrapped/idioms

# exact IDIOM [FLAG]...: the reference is in the file `right`, or else made here.
exact() {
    [ -f right ] || "$IDIOMS" "$1" 0 >right
    expect_status 0 "$SPECFORK" run --report report.json "${@:2}" -- "$IDIOMS" "$1" "${QUANTUM:-10000}"
    expect_same right out
    expect_field missed -eq 0
}

# speculates IDIOM [FLAG]...
speculates() {
    exact "$@"
    expect_field forks -gt 0
    expect_field coupled_ticks -lt $(($(field ticks) / 2))
}

idiom() {
    speculates "$1" --mode checkpoint
    expect_different right <("$IDIOMS" "$1" 10000)
    speculates "$1" --mode lockstep
    exact "$1"
}

test_every_way_to_run() {
    local name
    for name in kick_fifo sleep stale_counter tied_timers; do
        rm -f right
        exact "$name" --mode coupled
        speculates "$name" --mode naive
        speculates "$name" --mode checkpoint --forecast scout
        speculates "$name" --mode checkpoint --forecast none
        speculates "$name" --mode checkpoint --save-hints hints
        exact "$name" --mode off --hints hints
        expect_field forks -eq 0
        expect_status 0 "$SPECFORK" run --mode off -- "$IDIOMS" "$name" 10000
        expect_same out <("$IDIOMS" "$name" 10000)
    done
}

test_timers_and_what_recurs_cost_no_rollbacks() {
    local name
    for name in pulse one_shot polled_counter unheard; do
        expect_status 0 "$SPECFORK" run --mode checkpoint --report report.json -- "$IDIOMS" "$name" 10000 20000
        expect_field events -gt 200
        expect_field rollbacks -le 10
        expect_field coupled_ticks -lt $(($(field ticks) / 50))
    done
}

test_frequent_actions_are_not_worth_coupling_everything() {
    expect_status 0 "$SPECFORK" run --mode checkpoint --report report.json -- "$IDIOMS" _busy_kicks 10000 10000
    expect_same out <("$IDIOMS" _busy_kicks 0 10000)
    expect_field coupled_ticks -lt $(($(field ticks) / 4))
}

test_a_waveform() {
    "$IDIOMS" waveform 0 >right
    sed '1,/timescale/d' waves.vcd >right.vcd
    speculates waveform --mode checkpoint
    expect_same right.vcd <(sed '1,/timescale/d' waves.vcd)
}

test_a_script_leads_to_the_simulator() {
    "$IDIOMS" flag 0 >right
    # shellcheck disable=SC2016
    expect_status 0 "$SPECFORK" run -- sh -c 'cat /dev/null && "$0" flag 10000' "$IDIOMS"
    expect_same right out
}

test_the_cycle_is_found() {
    "$IDIOMS" _whole_cycles 13 >right
    speculates _whole_cycles --mode checkpoint
    exact _whole_cycles --watch irq
}

test_a_cycle_that_cannot_be_found_is_asked_for() {
    refused "cpu.run waits for exactly the quantum" run -- "$IDIOMS" _waits_its_quantum 10000
    "$IDIOMS" _waits_its_quantum 10 >right
    speculates _waits_its_quantum --mode checkpoint --finest-quantum 10ns
}

test_a_quantum_of_its_own_is_refused_by_name() {
    refused "cpu.run does not follow its grants: it seems to keep a copy" run -- "$IDIOMS" _copied_early 10000
    refused "cpu.run does not follow its grants: it seems to have a quantum" run -- "$IDIOMS" _private_quantum 10000
    refused "cpu.run does not follow its grants: its keeper" run -- "$IDIOMS" _stubborn_keeper 10000
    refused "lone.run never asks" run -- "$IDIOMS" _lone_keeper 10000
    QUANTUM=0 exact _copied_early --global-quantum 10us
    expect_status 0 "$SPECFORK" run --quiet -- "$IDIOMS" _long_steps 10000
    expect_text "cpu.run runs for long at a time" err
}

test_what_cannot_run_ahead_stays_exact() {
    local name
    for name in _refreshed_copy _timer_between_slices; do
        rm -f right
        QUANTUM=50000 exact "$name" --mode checkpoint
        expect_different right <("$IDIOMS" "$name" 50000)
    done
}

test_a_coarser_run_as_the_right_one() {
    "$IDIOMS" level 10 >right
    speculates level --mode checkpoint --finest-quantum 10ns
    expect_status 0 "$SPECFORK" run --finest-quantum 1us -- "$IDIOMS" level 10000
}

test_a_quantum_of_0_is_raised() {
    QUANTUM=0 speculates kick_delta --mode checkpoint --global-quantum 10us
    QUANTUM=10 speculates kick_delta --mode checkpoint --global-quantum 10us
    expect_status 0 "$SPECFORK" run -- "$IDIOMS" level 0 3000
    expect_text "--global-quantum" err
    refused "global-quantum" run --global-quantum soon -- "$IDIOMS" level 0
}

# slow IDIOM TEXT [FLAG]...
slow() {
    expect_status 0 "$SPECFORK" run "${@:3}" -- "$IDIOMS" "$1" 10000 3000
    expect_same out <("$IDIOMS" "$1" 0 3000)
    expect_text "$2" err
}

test_a_coupled_run_names_its_cause() {
    slow _copied_late "cpu.run synchronises after each step"
    slow _busy_timer "busy.timeout fires so often"
    slow _busy_cpu "cpu.run writes a signal"
    echo counter >denied
    slow _busy_cpu "::log_time on a denylist" --denylist denied
    grep -o 'sc_time_stamp@[^ ]*' err >>denied
    speculates _busy_cpu --mode checkpoint --denylist denied
}

test_a_profile_wins_the_speed_back() {
    expect_status 0 "$SPECFORK" profile --output found -- "$IDIOMS" _busy_timer 10000
    expect_same <(grep -v '^#' found.denylist | cut -d' ' -f1) <(echo busy.timeout)
    speculates _busy_timer --mode checkpoint --denylist found.denylist
    verdict ok --quick --denylist found.denylist -- "$IDIOMS" _busy_timer 10000
}

test_verify_catches_a_denylist_that_hides_an_interaction() {
    local pair
    for pair in flag:receiver.timeout 'clock:clock*' kick_delta:start 'stale_counter:sc_time_stamp@*'; do
        echo "${pair#*:}" >denied
        cause denylist --quick --mode checkpoint --denylist denied -- "$IDIOMS" "${pair%%:*}" 10000
    done
}

test_verify_needs_no_flag() {
    verdict ok -- "$IDIOMS" kick_fifo '{quantum}'
    expect_json '[.runs[].same]' '[true,false,true]'
    verdict ok --quick -- "$IDIOMS" sleep_with_timeout 10000
}

test_sweep_needs_no_flag() {
    expect_status 0 "$SPECFORK" sweep --grid quantum=10000 --pick 'first=flag 1 at step ([0-9]+)' -- "$IDIOMS" flag '{quantum}'
    expect_text ",$("$IDIOMS" flag 0 | sed -n 's/.*flag 1 at step //p' | tail -1)," sweep.csv
}

test_several_initiators_are_mentioned() {
    exact in_step --quiet --mode checkpoint
    expect_text "4 initiators ran ahead" err
}

test_a_watch_covers_what_leads_to_it() {
    local name
    for name in kick_now kick_delta kick_fifo kick_signal kick_semaphore kick_queue short_pulse one_shot watchdog spawn suspend; do
        rm -f right
        speculates "$name" --mode checkpoint --watch irq
    done
}

test_processes_and_fifos_are_listed_and_watchable() {
    expect_status 0 "$SPECFORK" list -- "$IDIOMS" fifo 10000
    grep -qE '^ +8 +8 +channel +queue$' out
    grep -qE '^ +4 +4 +process +receiver$' out
    speculates fifo --mode checkpoint --watch queue
    speculates _tlm_fifo --mode checkpoint --watch queue
    rm right
    speculates flag --mode checkpoint --watch receiver
}

test_a_watch_tells_what_it_lets_pass() {
    expect_status 0 "$SPECFORK" run --mode checkpoint --watch irq -- "$IDIOMS" flag 10000
    expect_text "4 wake-ups and reads of the time inside a quantum were not watched" err
}

for name in $("$IDIOMS" | grep -v '^_'); do
    run_test "$name" idiom "$name"
done
run_tests
