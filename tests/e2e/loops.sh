#!/bin/bash
# Main loops in C are exact with the obvious flags, or stop with the reason.
# shellcheck source=tests/support/looping.sh
. "$SOURCE/tests/support/looping.sh"

late_events() {
    exact poll_first --step step_polling:1 "${IRQ[@]}"
    exact poll_first_overshoot --slice run_coarse:1 "${IRQ[@]}"
    exact latched --step step_latched:1 "${IRQ[@]}"
}

several_cpus() {
    exact second_follows --slice run:2 "${IRQ[@]}"
    expect_text "several CPUs take turns" err
    exact each_its_quantum --slice run:2 "${IRQ[@]}"
    exact switched_context --slice run_current:1 --cpu current "${IRQ[@]}"
    stops switched_context "the variable 'cpus'" --slice run_current:1 "${IRQ[@]}"
    exact same_length --slice run:2 "${IRQ[@]}"
    stops second_joins "add --cpu 1" --slice run:2 "${IRQ[@]}"
    exact second_joins --slice run:2 --cpu 1 "${IRQ[@]}"
    stops laggard_runs "three calls" --slice run_core_coarsely:2 "${IRQ[@]}"
}

results() {
    exact stop_code --step step_or_stop:1 "${IRQ[@]}"
    stops goes_on_after_code "returned 3 in the middle of a call" --step step_or_stop:1 "${IRQ[@]}"
    exact stop_flag --step step_or_halt:1 "${IRQ[@]}"
    exact sums_busy_cycles --step step_and_count:1 "${IRQ[@]}"
    exact what_is_left --slice run_and_leave:1 "${IRQ[@]}"
}

sleeping_cpus() {
    exact sleeps_by_a_code --slice run_or_sleep:1 "${IRQ[@]}"
    expect_field events -lt 1000
    exact sleeps_by_running_for_0 --slice run_until_sleep:1 "${IRQ[@]}"
    stops sleeps_for_a_constant "as for a CPU that sleeps" --slice run_or_sleep:1 "${IRQ[@]}"
    stops leaves_out_the_call "by whole quanta" --slice run_until_sleep:1 "${IRQ[@]}"
    exact leaves_out_the_call --slice run_until_sleep:1 --quantum setting "${IRQ[@]}"
    exact jumps_to_the_deadline --slice run_until_sleep:1 "${IRQ[@]}"
}

callers_with_their_own_time() {
    exact adds_after --slice run:2 "${IRQ[@]}"
    exact adds_before --slice run_void:1 "${IRQ[@]}"
    expect_text "keeps its quantum in a local variable" err
    exact adds_a_capped_length_before --slice run_void:1 "${IRQ[@]}"
    exact devices_first --slice run_void:1 "${IRQ[@]}"
    exact early_countdown --slice run_void:1 "${IRQ[@]}"
    exact carries_a_debt --slice run_coarse:1 "${IRQ[@]}"
    exact counts_down_before --slice run_void:1 "${IRQ[@]}"
    exact keeps_the_last_length --slice run_void:1 "${IRQ[@]}"
    exact first_turn_apart --slice run_void:1 "${IRQ[@]}"
    stops starts_with_a_constant "the first call of 'run_coarse'" --slice run_coarse:1 "${IRQ[@]}"
    stops device_starts_later "'setting' counts the calls" --slice run:2 "${IRQ[@]}"
    exact ends_within_a_quantum --step step:1 "${IRQ[@]}"
    exact counts_whole_steps --step step:1 "${IRQ[@]}"
    exact two_phases --step step:1 "${IRQ[@]}"
    exact boots_in_a_few_calls --step step:1 "${IRQ[@]}"
    stops boots_in_a_few_calls "the same few calls" --slice step:1 "${IRQ[@]}"
    stops counts_calls "does not go by how far it ran" --slice run:2 "${IRQ[@]}"
    stops counts_calls "'raise_irq' came from outside 'run'" --step run:2 "${IRQ[@]}"
    exact keeps_statistics --slice run:2 "${IRQ[@]}"
    expect_text "the variable 'slices' counts the calls" err
}

arguments() {
    exact int_argument --step step_int:1 "${IRQ[@]}"
    stops elapsed_argument "add --elapsed 1" --step step_elapsed:2 "${IRQ[@]}"
    exact elapsed_argument --step step_elapsed:2 --elapsed 1 "${IRQ[@]}"
    stops time_argument "add --clock 1" --step step_from:2 "${IRQ[@]}"
    exact time_argument --step step_from:2 --clock 1 "${IRQ[@]}"
    exact absolute_end --until run_until:2 --clock '1->0/8' "${IRQ[@]}"
    exact callers_end --until run_until:2 --clock '1->0/8' "${IRQ[@]}"
    stops callers_end "Name it with --until" --slice run_until:2 --clock '1->0/8' "${IRQ[@]}"
    exact returns_early --quantum next_quantum --event raise_at:1
    exact variable_quantum --slice run_budget --quantum budget --clock cpus.0/8 "${IRQ[@]}"
}

what_cannot_be_coupled() {
    stops inner_round "rounds of 1000 ticks" --step step_in_rounds:1 "${IRQ[@]}"
    stops callers_round "rounds of 1000 ticks" --slice run_coarse:1 "${IRQ[@]}"
    stops timer_counts_calls "'timer_calls' counts the calls and not the time" --step step_by_calls:1 "${IRQ[@]}"
    expect_status 0 "$SPECFORK" run --unchecked --step step_in_rounds:1 "${IRQ[@]}" -- "$LOOPS" inner_round 1000
    expect_status 0 "$SPECFORK" run --slice run_void:1 "${IRQ[@]}" -- "$LOOPS" round_timer 1000
    expect_same out <("$LOOPS" round_timer 1)
}

built() {
    # shellcheck disable=SC2086
    use $1
    "$2"
}

for build in "gcc -O2 -g" "gcc -O2" "gcc -O0" "clang -O2" "clang -O1 -g -fno-pie -no-pie"; do
    for kind in late_events several_cpus results sleeping_cpus callers_with_their_own_time arguments \
        what_cannot_be_coupled; do
        run_test "${kind//_/ }: $build" built "$build" "$kind"
    done
done

test_verify_does_not_pass_what_run_refuses() {
    use gcc -O2
    expect_status 1 "$SPECFORK" verify --step step_in_rounds:1 "${IRQ[@]}" -- "$LOOPS" inner_round 1000
    expect_text "UNSURE" out
    expect_text "rounds of 1000 ticks" out
}

# So much of these runs is coupled.
test_a_period_may_be_shorter_than_the_quantum() {
    use gcc -O2
    expect_status 0 "$SPECFORK" run --step step_with_a_fast_timer:1 "${IRQ[@]}" -- "$LOOPS" timer_falls_behind 3000
    expect_same out <("$LOOPS" timer_falls_behind 1)
    expect_status 0 "$SPECFORK" run --mode lockstep --report report.json --slice run_void:1 "${IRQ[@]}" \
        -- "$LOOPS" period_below_quantum 40000
    expect_same out <("$LOOPS" period_below_quantum 1)
    expect_different out <("$LOOPS" period_below_quantum 40000)
    expect_field rollbacks -gt 0
}

# The size of a page is in much memory, of which some is read-only.
test_a_quantum_of_4096_is_rehearsed() {
    use gcc -O0
    expect_status 0 "$SPECFORK" run --slice run_void:1 "${IRQ[@]}" -- "$LOOPS" keeps_the_last_length 4096
    expect_same out <("$LOOPS" keeps_the_last_length 1)
}

test_a_simulator_that_is_coupled_can_be_given_a_quantum() {
    use gcc -O2
    expect_status 0 "$SPECFORK" run --mode checkpoint --report report.json --global-quantum 1000 \
        --step step_polling:1 "${IRQ[@]}" -- "$LOOPS" poll_first 1
    expect_same out <("$LOOPS" poll_first 1)
    expect_speculation
}

# Each call writes to a file and to a shared mapping, and reads from a file.
test_a_rehearsal_leaves_no_trace() {
    cat >busy.c <<'END'
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
static long now, *shared;
static int in, out;
void raise_irq(void) { printf("irq at %ld\n", now); }
void step(long n)
{
    for (char byte; n--; ++*shared)
        if (++now % 100 == 0 && read(in, &byte, 1) == 1 && write(out, &byte, 1) == 1 && now == 4500)
            raise_irq();
}
int main(void)
{
    in = open("input", O_RDONLY);
    out = open("output", O_WRONLY | O_CREAT | O_TRUNC, 0666);
    shared = mmap(0, 8, PROT_READ | PROT_WRITE, MAP_SHARED, open("mapped", O_RDWR), 0);
    while (now < 100000)
        step(1000);
    printf("%ld\n", *shared);
}
END
    $CC busy.c -o busy
    seq 1000 >input
    head -c 8 /dev/zero >mapped
    expect_status 0 "$SPECFORK" run --step step:1 "${IRQ[@]}" -- ./busy
    expect_same out <(printf 'irq at 4500\n100000\n')
    expect_same output <(head -c 1000 input)
    if grep "could not be tried" err; then fail "there was no rehearsal"; fi
}

run_tests
