#!/bin/bash
# The causes that specfork verify names for simulators in C, and the flags that it finds.
# shellcheck source=tests/support/verifying.sh
. "$SOURCE/tests/support/verifying.sh"

# in_each_check KIND MACHINE: the cause is the same against a reference, mode coupled and other cuts.
in_each_check() {
    cause "$1" --quick "${HOOKS[@]}" -- "$MACHINES" "$2" 1000
    cause "$1" "${HOOKS[@]}" -- "$MACHINES" "$2" 1000
    cause "$1" "${HOOKS[@]}" -- "$MACHINES" "$2" '{quantum}'
}

test_a_hook_that_changes_the_program() {
    cause hook "${HOOKS[@]}" -- "$MACHINES" greedy '{quantum}'
    expect_text "as its flag assumes" out
    cause hook "${HOOKS[@]}" -- "$MACHINES" greedy,moving '{quantum}'
}

test_an_unreported_interrupt_is_found_and_mended() {
    in_each_check unreported uart
    expect_json '.cause | [.stretch.from, .stretch.until, .stretch.ran[0].name, .flags]' \
        '[77321,77322,"uart_raise",["--event","uart_raise"]]'
    expect_status 1 "$SPECFORK" verify "${HOOKS[@]}" -- "$MACHINES" uart '{quantum}'
    expect_same <(sed -n '/^cause/,$p' out) <(sed -n '/^cause/,/^FAILED/p' "$SOURCE/docs/verifying.md")
}

test_several_faults_get_a_flag_each() {
    local check=("${HOOKS[@]}" -- "$MACHINES" 'uart,disk,timed,log' '{quantum}')
    cause unreported "${check[@]}"
    expect_json '.cause.flags[4:]' '["--event","uart_raise","--event","disk_raise"]'
    mends "${check[@]}"
}

test_quick_sees_a_round_period_and_an_event_a_few_ticks_late() {
    build_linked
    cause unreported --quick --mode lockstep -- ./linked aligned 1000
    expect_json .cause.stretch.from 20000
    cause unreported --quick --mode lockstep -- ./linked tardy 1000
    expect_json .cause.mended true
}

test_a_flag_that_only_couples_everything_is_no_mend() {
    cause unreported "${HOOKS[@]}" -- "$MACHINES" busy '{quantum}'
    expect_json '.cause | [.mended, .slow[0]]' '[false,"--event uart_raise"]'
}

test_a_linked_simulator_is_told_the_function() {
    build_linked
    cause unreported --mode lockstep -- ./linked uart '{quantum}'
    expect_json '.cause | [.stretch.ran[0].name, .mended]' '["uart_raise",false]'
    expect_text "Call specfork_event()" out
    # It has two cores, but a device acts there.
    cause unreported --mode lockstep -- ./linked twins,uart '{quantum}'
}

test_a_plain_store_has_no_flag_and_gets_no_systemc_advice() {
    in_each_check unreported store
    expect_json '.cause | [.stretch.from, .stretch.ran, .flags]' '[77321,[],[]]'
    if grep -iE 'systemc|watch|ties' out; then fail "that is for SystemC"; fi
}

test_an_event_that_belongs_to_the_call_before() {
    verdict ok "${HOOKS[@]}" -- "$MACHINES" polled '{quantum}'
    verdict ok --quick "${HOOKS[@]}" -- "$MACHINES" polled 1000
}

test_memory_shared_by_two_cores() {
    in_each_check shared-memory cores
    expect_json .cause.stretch.from 20000
    cause shared-memory "${HOOKS[@]}" -- "$MACHINES" cores,bus '{quantum}'
    expect_json .cause.flags '["--event","memory_store"]'
}

test_a_result_that_depends_on_where_a_slice_ends() {
    cause slice-end "${HOOKS[@]}" -- "$MACHINES" reservation '{quantum}'
    expect_json .cause.stretch.from 30400
    in_each_check slice-end charged
}

test_a_log_or_a_count_of_the_quanta() {
    local machine
    for machine in log count; do
        in_each_check quanta-log "$machine"
        mends "${HOOKS[@]}" -- "$MACHINES" "$machine" '{quantum}'
    done
}

test_wall_times_are_told_from_nondeterminism() {
    in_each_check host-lines timed
    mends "${HOOKS[@]}" -- "$MACHINES" timed '{quantum}'
    in_each_check nondeterminism random
    expect_json .cause.flags '[]'
}

test_mode_off_has_no_guard() {
    cause mode "${HOOKS[@]}" --mode off -- "$MACHINES" sound '{quantum}'
    expect_json .cause.flags '["--mode","auto"]'
}

test_a_reference_that_fails_is_blamed() {
    cause reference "${HOOKS[@]}" --reference "sh -c 'echo too short >&2; exit 3'" -- "$MACHINES" sound 1000
    expect_text "status 3, after: too short" out
}

run_tests
