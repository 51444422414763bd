#!/bin/bash
# Killed helpers, failing forks, signals from outside, and hosts that cannot speculate.
# CHAOS_SEEDS sets how many seeds the mixed test tries.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

SUPERVISE=$BUILD/tests/programs/supervise
CHAOS=$BUILD/tests/programs/chaos
TICKER=$BUILD/tests/programs/ticker
ENDLESS=1000000000

# run MODE ACTION COMMAND...: leaves the output, files and status in a folder named MODE.
run() {
    rm -rf "$1"
    mkdir "$1"
    (
        cd "$1" || exit
        set +e
        ulimit -c 0
        seq 5000 | SPECFORK_MODE=$1 SPECFORK_REPORT=../report.json timeout 200 "$SUPERVISE" "${@:2}" \
            >stdout 2>../err
        echo "${PIPESTATUS[1]}" >status
    )
}

# exact_in_every_guard CHECK ACTION COMMAND...
exact_in_every_guard() {
    local guard
    run coupled watch "${@:3}"
    for guard in "${GUARDS[@]}"; do
        echo "$guard: ${*:2}"
        run "$guard" "${@:2}"
        expect_same coupled "$guard"
        "$1"
    done
    run off watch "${@:3}"
    expect_different coupled off
}

mixed_hazards_with_killed_helpers() {
    exact_in_every_guard expect_speculation kill-helpers "$CHAOS" "$1" 800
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
        expect_text "the system call poll cannot be undone; take the input" err
        expect_field fallback_cause = poll
        expect_field forks -lt 30
        [ "$(wc -l <err)" = 1 ]
    }
    exact_in_every_guard said_why watch "$TICKER" 5000 100 poll
}

test_mode_auto_names_it_too() {
    run auto watch "$TICKER" 300000 100000 poll
    expect_text "the system call poll cannot be undone" err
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
    run checkpoint watch "$BUILD/tests/hazards/idle_thread"
    expect_field guard = lockstep
    [ "$(grep -c "instead of checkpoint, because the simulator has other threads" err)" = 1 ]
}

test_a_sleeping_backup_adopts_checkpoints() {
    run naive watch "$TICKER" 100 1000
    expect_field checkpoints -ge 99
    expect_field forks -ge 100
    run checkpoint watch "$TICKER" 1000000 "$ENDLESS"
    expect_field checkpoints -ge 10
    expect_field forks -lt "$(field checkpoints)"
}

test_a_spare_checkpoint_is_adopted_at_a_rollback() {
    run coupled watch "$BUILD/tests/hazards/heap" 0
    run checkpoint watch "$BUILD/tests/hazards/heap" 0 slow
    expect_same coupled checkpoint
    expect_speculation
    expect_field checkpoints -gt 0 # and no leader lives long enough for a handover
}

test_ctrl_z_and_fg() {
    exact_in_every_guard expect_speculation suspend "$CHAOS" 1 2500
}

test_ctrl_c_runs_the_handler_once() {
    for guard in "${GUARDS[@]}"; do
        run "$guard" interrupt "$CHAOS" 1 "$ENDLESS"
        expect_text 3 "$guard/status"
        [ "$(grep -c closed "$guard/trace")" = 1 ]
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

test_nothing_is_left_after_20000_rollbacks() {
    ls /dev/shm >names
    run coupled watch "$TICKER" 20002 1
    run lockstep watch "$TICKER" 20002 1
    expect_same coupled lockstep
    expect_field rollbacks -ge 20000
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

test_under_gdb() {
    need gdb
    run coupled watch "$TICKER" 300 50
    for guard in "${GUARDS[@]}"; do
        SPECFORK_MODE=$guard SPECFORK_REPORT=report.json expect_status 0 \
            gdb -batch -nx -ex "run 300 50 >seen" "$TICKER"
        expect_same coupled/stdout seen
        expect_speculation
    done
}

test_under_valgrind() {
    need valgrind
    run coupled watch "$TICKER" 300 50
    run lockstep watch valgrind -q --error-exitcode=9 "$TICKER" 300 50
    expect_same coupled lockstep
    expect_text "running coupled, because system calls cannot be trapped under valgrind" err
}

test_under_address_sanitizer() {
    $CC -fsanitize=address -I"$SOURCE/include" "$SOURCE/tests/programs/ticker.c" -o ticker \
        -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork || skip "no AddressSanitizer"
    # Older sanitizers crash at random on kernels with much address space randomisation.
    exact_in_every_guard expect_speculation watch setarch -R "$PWD/ticker" 300 50
}

for seed in $(seq "${CHAOS_SEEDS:-4}"); do
    run_test "mixed hazards with killed helpers, seed $seed" mixed_hazards_with_killed_helpers "$seed"
done
run_tests
