#!/bin/bash
# Forecasts, saved hints and mode auto, on the demo platform.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

DEMO=("$BUILD/specfork-demo" --time 40ms --interval 200us)
export SPECFORK_REPORT=report.json

# exact MODE ARGUMENT...: leaves that mode's report.
exact() {
    local mode
    for mode in plain coupled; do
        env -u SPECFORK_FORECAST -u SPECFORK_HINTS -u SPECFORK_SAVE_HINTS "${DEMO[@]}" --mode "$mode" "${@:2}" >out
        mv out "$mode"
    done
    expect_different coupled plain
    expect_status 0 "${DEMO[@]}" --mode "$@"
    expect_same coupled out
    expect_field missed -eq 0
}

# forecast KIND GUARD ARRIVALS MOST_ROLLBACKS: of about 200 events.
forecast() {
    SPECFORK_FORECAST=$1 exact "$2" --arrivals "$3"
    expect_field forecast = "$1"
    expect_field forks -gt 0
    expect_field events -gt 150
    expect_field rollbacks -le "$4"
    expect_field coupled_ticks -lt $(($(field ticks) / 10))
}

test_saved_hints_need_no_rollback_and_no_fork() {
    SPECFORK_SAVE_HINTS=hints exact lockstep --arrivals reactive
    expect_speculation
    expect_same <(ls hints*) <(echo hints)
    SPECFORK_HINTS=hints exact checkpoint --arrivals reactive
    expect_field rollbacks -eq 0
    sed 's/$/\r/' hints | iconv -t UTF-16 >edited
    SPECFORK_HINTS=edited exact off --arrivals reactive
    expect_field forks -eq 0
    expect_field coupled_ticks -lt $(($(field ticks) / 100))
}

test_stale_hints_cost_time_or_are_reported() {
    SPECFORK_SAVE_HINTS=hints exact checkpoint --time 5ms --arrivals poisson
    export SPECFORK_HINTS=hints
    exact checkpoint --time 5ms --arrivals poisson --seed 2
    expect_speculation
    expect_status 0 "${DEMO[@]}" --mode off --time 5ms --arrivals poisson --seed 2
    expect_field missed -gt 0
    expect_text "the hints are stale" err
}

test_damaged_hints_are_refused_with_the_line() {
    damaged() {
        printf '%b' "$1" >hints
        SPECFORK_HINTS=hints expect_status 2 "${DEMO[@]}"
        expect_text "hints:$2: cannot use these hints: $3" err
    }
    damaged '' 1 "it does not begin"
    damaged 'specfork hints 2\nend 0\n' 1 "it has a newer format"
    damaged 'specfork hints 1\n1 2\n3 x\nend 2\n' 3 "the line is not two"
    damaged 'specfork hints 1\n5 6\n1 2\nend 2\n' 3 "the line is out of order"
    damaged 'specfork hints 1\n1 2\n3 4' 3 "the file is cut short"
    damaged 'specfork hints 1\n1 2\nend 2\n' 3 "the count differs"
    SPECFORK_SAVE_HINTS=absent/hints expect_status 2 "${DEMO[@]}"
    expect_text "cannot save hints" err
}

test_hints_survive_a_crash() {
    local crash=$BUILD/tests/hazards/real_crash
    SPECFORK_MODE=lockstep SPECFORK_SAVE_HINTS=hints expect_status 132 "$crash"
    mv out first
    SPECFORK_MODE=off SPECFORK_HINTS=hints expect_status 132 "$crash"
    expect_same first out
}

test_auto_is_the_default_and_knows_its_cores() {
    local core
    core=$(taskset -cp $$ | grep -oE '[0-9]+$')
    expect_status 0 taskset -c "$core" "${DEMO[@]}" --interval 15ms
    expect_field mode = auto
    expect_field cores -eq 1
    expect_field auto_lockstep_s = 0.000000
    expect_field rollbacks -gt 0
}

test_the_released_name_run_on_still_works() {
    SPECFORK_FORECAST=run-on exact checkpoint --arrivals poisson
    expect_speculation
}

test_auto_is_exact_in_a_storm() {
    exact auto --time 100ms --arrivals reactive --interval 1us
    expect_field forks -gt 0
}

test_auto_is_exact_through_changing_phases() {
    exact auto --time 1s --arrivals phases --interval 1ms
    expect_field forks -gt 0
}

run_test "a scout foresees random events" forecast scout checkpoint poisson 10
run_test "a scout foresees bursts" forecast scout lockstep bursts 10
run_test "a scout's gaps foresee reactive events" forecast scout checkpoint reactive 20
run_test "a period is learned" forecast periodic lockstep periodic 3
run_tests
