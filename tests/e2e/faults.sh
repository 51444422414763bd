#!/bin/bash
# Killed helpers, failing forks, signals from outside, and hosts that cannot speculate.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

SUPERVISE=$BUILD/tests/programs/supervise
CHAOS=$BUILD/tests/programs/chaos
TICKER=$BUILD/tests/programs/ticker
ENDLESS=1000000000000000

# run MODE ACTION COMMAND...: leaves the output, files and status in a folder named MODE.
# The mode `unwrapped` gives the right answer.
run() {
    rm -rf "$1"
    mkdir "$1"
    (
        cd "$1" || exit
        set +e
        ulimit -c 0
        [ "$1" != unwrapped ] || export UNWRAPPED=1
        seq 5000 | SPECFORK_MODE=$1 SPECFORK_REPORT=../report.json timeout 200 "$SUPERVISE" "${@:2}" \
            >stdout 2>../err
        echo "${PIPESTATUS[1]}" >status
    )
}

# exact_in_every_guard CHECK ACTION COMMAND...
exact_in_every_guard() {
    local guard
    run unwrapped watch "${@:3}"
    for guard in "${GUARDS[@]}"; do
        echo "$guard: ${*:2}"
        run "$guard" "${@:2}"
        expect_same unwrapped "$guard"
        "$1"
    done
    run off watch "${@:3}"
    expect_different unwrapped off
}

mixed_hazards_with_killed_helpers() {
    exact_in_every_guard expect_speculation kill-helpers "$CHAOS" "$1" 800
    expect_text "SSE" unwrapped/trace
    # Without kills, and with events and spares so frequent that most state comes by rewinding or adoption.
    run unwrapped watch "$CHAOS" "$1" 800 2500
    SPECFORK_PRIVATE_SPARE_EVERY=$(($1 % 3 + 1)) run checkpoint watch "$CHAOS" "$1" 800 2500
    expect_same unwrapped checkpoint
    expect_speculation
    expect_field checkpoints -gt 5
    expect_field rewinds -gt 20
}

# What it prints does not depend on the quantum, so a short one gives the right answer.
huge_quantum() {
    local mode idler=$BUILD/tests/programs/idler
    local guards=(lockstep checkpoint ${SOAK:+naive})
    if [ "$1" = hang ]; then SPECFORK_PRIVATE_PATIENCE=1 guards=(checkpoint); fi
    run unwrapped watch "$idler" 1000 "$1"
    for mode in "${guards[@]}"; do
        SPECFORK_SAVE_HINTS=$PWD/hints run "$mode" watch "$idler" 3600000000000 "$1"
        expect_same unwrapped "$mode"
        expect_field missed -eq 0
        expect_field coupled_ticks -lt 2000000
        [ ! -s err ]
    done
    SPECFORK_HINTS=$PWD/hints run off watch "$idler" 3600000000000 "$1"
    expect_same unwrapped off
    run auto watch "$idler" 3600000000000 "$1"
    expect_same unwrapped auto
}

test_a_short_run_blames_no_call_of_the_c_library() {
    run lockstep watch "$BUILD/tests/programs/idler" 1000 none
    expect_field fallbacks -eq 0
    [ ! -s err ]
}

test_a_failing_fork_runs_coupled() {
    said_why() { expect_text "because fork failed; raise the limit" err; }
    exact_in_every_guard said_why no-fork "$CHAOS" 1 800
}

test_a_kernel_without_dispatch_runs_coupled() {
    said_why() { expect_text "syscall user dispatch is not available" err; }
    exact_in_every_guard said_why no-dispatch "$CHAOS" 1 800
}

test_a_call_that_forces_coupling_is_named_once() {
    said_why() {
        expect_text "the system call ppoll cannot be undone; take the input" err
        expect_field fallback_cause = ppoll
        expect_field forks -lt 30
        [ "$(wc -l <err)" = 1 ]
    }
    exact_in_every_guard said_why watch "$TICKER" 5000 100 poll
}

test_mode_auto_names_it_too() {
    run auto watch "$TICKER" 300000 100000 poll
    expect_text "the system call ppoll cannot be undone" err
}

test_a_handler_can_wait_for_a_pipe_that_a_helper_holds() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" terminate "$BUILD/tests/programs/piper"
        expect_text 0 "$guard/status"
        expect_text closed "$guard/stdout"
    done
}

test_a_signal_that_is_let_in_only_within_quanta() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" terminate "$BUILD/tests/programs/piper" blocked
        expect_text closed "$guard/stdout"
    done
}

test_a_run_that_goes_well_is_quiet() {
    is_quiet() { expect_speculation && [ ! -s err ]; }
    exact_in_every_guard is_quiet watch "$TICKER" 500 50
}

test_a_change_of_guard_is_said_once() {
    run checkpoint watch "$BUILD/tests/hazards/thread_pool"
    [ "$(grep -c "instead of checkpoint, because the simulator has other threads" err)" = 1 ]
}

test_spinning_for_a_sleeper_does_not_wait_for_the_watchdog() {
    SPECFORK_PRIVATE_PATIENCE=20 run checkpoint watch "$BUILD/tests/hazards/spinning_wait"
    expect_speculation
    expect_field fallback_cause != hang
}

test_a_sleeping_backup_adopts_checkpoints() {
    run naive watch "$TICKER" 100 1000
    expect_field checkpoints -ge 99
    expect_field forks -ge 100
    run checkpoint watch "$TICKER" 1000000 "$ENDLESS"
    expect_field checkpoints -ge 10
    expect_field forks -lt "$(field checkpoints)"
}

# Too short for a handover by count, and each act ends a leader.
test_a_spare_checkpoint_is_adopted_when_a_leader_ends() {
    run unwrapped watch "$BUILD/tests/hazards/file_names"
    SPECFORK_PRIVATE_SPARE_EVERY=2 run checkpoint watch "$BUILD/tests/hazards/file_names"
    expect_same unwrapped checkpoint
    expect_speculation
    expect_field checkpoints -ge 3
}

test_ctrl_z_and_fg() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" suspend "$CHAOS" 1 "$ENDLESS"
        expect_speculation
        expect_text 3 "$guard/status"
        run unwrapped watch "$CHAOS" 1 "$(sed -n 's/^closed after //p' "$guard/trace")"
        rm "$guard/status" unwrapped/status
        expect_same unwrapped "$guard"
    done
}

# A lead of 4 ticks couples half of each quantum, so the coupled plan has to get its trial.
test_mode_auto_comes_to_couple_a_storm() {
    SPECFORK_LEAD=4 run auto watch "$TICKER" "$ENDLESS" 1 until-coupled
    expect_text 0 auto/status
    expect_field auto_coupled_s != 0.000000
    expect_field auto_changes -gt 0
}

test_ctrl_c_runs_the_handler_once() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" interrupt "$CHAOS" 1 "$ENDLESS"
        expect_text 3 "$guard/status"
        [ "$(grep -c closed "$guard/trace")" = 1 ]
    done
}

test_a_run_that_a_signal_ends_leaves_its_counts() {
    for mode in off coupled auto "${GUARDS[@]}"; do
        rm -f report.json
        SPECFORK_MODE=$mode SPECFORK_REPORT=report.json timeout 100 "$TICKER" "$ENDLESS" 100000 >/dev/null &
        until [[ $(field events 2>/dev/null) =~ ^[1-9] ]]; do kill -0 $!; done
        kill_under_timeout $!
        wait $! || [ $? = 143 ]
        expect_field complete = false
        expect_field events -gt 0
    done
}

test_sigkill_ends_everything() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" kill "$TICKER" "$ENDLESS" "$ENDLESS"
        expect_text 137 "$guard/status"
    done
}

test_a_reader_that_leaves_gives_sigpipe() {
    for guard in "${GUARDS[@]}"; do
        SPECFORK_MODE=$guard timeout 60 env --default-signal=PIPE "$CHAOS" 1 "$ENDLESS" | head -1 >first
        [ "${PIPESTATUS[0]}" = 141 ]
        [ -s first ]
    done
}

test_a_burst_of_held_output_waits_for_its_reader() {
    SPECFORK_PRIVATE_SPARE_EVERY=50 run checkpoint watch "$BUILD/tests/programs/talker"
    expect_text 0 checkpoint/status
    expect_same checkpoint/stdout <(seq 20000)
    expect_field checkpoints -gt 0
}

test_a_disk_that_fills_up() {
    unshare -rm true || skip "no mount namespaces"
    for mode in coupled "${GUARDS[@]}"; do
        mkdir -p disk "$mode"
        SPECFORK_MODE=$mode SPECFORK_REPORT=$PWD/report.json timeout 60 unshare -rm sh -ec \
            'mount -t tmpfs -o size=6m none disk; cd disk; "$0" -1; cksum data' \
            "$BUILD/tests/hazards/held_cap" >"$mode/out"
        expect_same coupled "$mode"
    done
    expect_speculation
    expect_text "= -28" coupled/out
}

test_nothing_is_left_after_many_rollbacks() {
    local many=$((${SOAK:-0} ? 20000 : 1500))
    ulimit -n 256
    ls /dev/shm >names
    run unwrapped watch "$TICKER" $((many + 2)) 1
    run lockstep watch "$TICKER" $((many + 2)) 1
    expect_same unwrapped lockstep
    expect_field rollbacks -ge "$many"
    expect_same names <(ls /dev/shm)
}

test_an_event_that_nondeterminism_hides_is_reported() {
    STEER=1 run lockstep watch "$CHAOS" 1 20000
    expect_field missed -gt 0
    expect_text "the simulator is not deterministic" err
}

test_strict_stops_at_a_missed_event() {
    SPECFORK_STRICT=1 SPECFORK_MODE=off SPECFORK_REPORT=report.json expect_status 125 "$TICKER" 100 10
    expect_field missed -eq 1
    STEER=1 SPECFORK_STRICT=1 SPECFORK_MODE=lockstep expect_status 125 "$CHAOS" 1 20000
}

test_a_timer_on_processor_time_fires() {
    for guard in auto "${GUARDS[@]}"; do
        run "$guard" watch "$TICKER" "$ENDLESS" "$ENDLESS" cpu-timer
        expect_text 142 "$guard/status"
    done
    expect_text "because the simulator has a timer on its processor time" err
}

test_a_limit_on_processor_time_is_reached() {
    ulimit -St 1
    run checkpoint watch "$TICKER" "$ENDLESS" "$ENDLESS"
    expect_text 152 checkpoint/status
    expect_field guard = checkpoint
}

test_a_limit_on_address_space_is_left_to_the_simulator() {
    ulimit -v $((1 << 20))
    run checkpoint watch "$TICKER" 500 50 allocate
    expect_text 0 checkpoint/status
    expect_speculation
    expect_text "no limit on address space" err
}

test_memory_under_userfaultfd_runs_coupled() {
    "$TICKER" 1 1 userfaultfd || skip "no userfaultfd"
    said_why() { expect_text "registered with userfaultfd" err; }
    exact_in_every_guard said_why watch "$TICKER" 500 50 userfaultfd
}

# With layers on two file systems, fstat() and /proc/self/maps name different devices.
test_a_mapped_file_is_recognised_on_overlayfs() {
    local mount='mount -t tmpfs none upper; mkdir upper/files upper/work
        mount -t overlay -o lowerdir=lower,upperdir=upper/files,workdir=upper/work,xino=off none both; cd both'
    mkdir lower upper both
    touch lower/image
    unshare -rm sh -ec "$mount" || skip "no overlayfs in a namespace"
    UNWRAPPED=1 unshare -rm sh -ec "$mount"'; "$0" -50' "$BUILD/tests/hazards/mapped_view" >unwrapped
    for guard in "${GUARDS[@]}"; do
        SPECFORK_MODE=$guard SPECFORK_REPORT=$PWD/report.json SPECFORK_PRIVATE_SPARE_EVERY=2 \
            expect_status 0 unshare -rm sh -ec "$mount"'; "$0" -50' "$BUILD/tests/hazards/mapped_view"
        expect_same unwrapped out
        expect_speculation
    done
}

test_under_gdb() {
    need gdb
    run unwrapped watch "$TICKER" 300 50
    for guard in "${GUARDS[@]}"; do
        SPECFORK_MODE=$guard SPECFORK_REPORT=report.json expect_status 0 \
            gdb -batch -nx -ex "run 300 50 >seen" "$TICKER"
        expect_same unwrapped/stdout seen
        expect_speculation
    done
}

test_under_valgrind() {
    need valgrind
    run unwrapped watch "$TICKER" 300 50
    run lockstep watch valgrind -q --error-exitcode=9 "$TICKER" 300 50
    expect_same unwrapped lockstep
    expect_text "running coupled, because system calls cannot be trapped under valgrind" err
}

test_under_address_sanitizer() {
    $CC -D_GNU_SOURCE -fsanitize=address -I"$SOURCE/include" -I"$SOURCE/tests" "$SOURCE/tests/programs/ticker.c" -o ticker \
        -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork || skip "no AddressSanitizer"
    # Older sanitizers crash at random on kernels with much address space randomisation.
    exact_in_every_guard expect_speculation watch setarch -R "$PWD/ticker" 300 50
}

for mishap in none call exit event crash hang; do
    run_test "a huge quantum is not run coupled: $mishap" huge_quantum "$mishap"
done
for seed in $(seq "$((${SOAK:-0} ? 334 : 3))"); do
    run_test "mixed hazards with killed helpers, seed $seed" mixed_hazards_with_killed_helpers "$seed"
done
run_tests
