#!/bin/bash
# specfork native: ordinary programs on virtual time.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

NATIVE=("$BUILD/specfork" native)
PROGRAMS=$BUILD/tests/native
COPIER=$PROGRAMS/.libs/copier.so
SUPERVISE=$BUILD/tests/programs/supervise
ALBUM=$BUILD/demo/album/album

# expect_json FILTER [FILE]
expect_json() {
    need jq
    jq -e "$1" "${2:-report.json}" >/dev/null || fail "expected $1 in: $(head -c 3000 "${2:-report.json}")"
}

refused() {
    expect_status 125 "${NATIVE[@]}" "${@:2}"
    expect_text "$1" err
}

# scenario PROGRAM NAME FLAG...
scenario() {
    expect_status 0 "${NATIVE[@]}" --cores 3 --report report.json "${@:3}" -- "$PROGRAMS/$1" "$2"
    expect_text '"not_followed": []' report.json
}

test_a_long_sleep_ends_at_once() {
    expect_status 0 "${NATIVE[@]}" --report report.json -- sleep 100000
    grep -qE '^specfork: 1000[0-9]{2}\.[0-9]+ s of virtual time in [0-9.]+ s' err
    expect_json '.version == 1 and .status == 0 and .virtual_s >= 100000 and .threads[0].name == "sleep"'
    expect_status 0 "${NATIVE[@]}" --quiet -- true
    [ ! -s err ]
}

test_a_script_and_its_children_share_the_time_line() {
    expect_status 0 "${NATIVE[@]}" -- bash -c 'begin=$(date +%s)
        (sleep 3000; echo third) & (sleep 1000; echo first) | cat &
        timeout 2000 sleep 9000; echo "second: $?"; wait; echo $((($(date +%s) - begin) / 500))'
    expect_same out <(printf '%s\n' first "second: 124" third 6)
}

test_a_process_may_change_its_user() {
    [ "$(id -u)" = 0 ] || skip "it needs root"
    scenario processes _a_child_changes_its_user
}

test_a_program_computes_what_it_always_does() {
    need xz
    seq 200000 >numbers
    expect_status 0 "${NATIVE[@]}" --cores 8 -- sh -c 'xz -1 -T8 --block-size=100000 <numbers | xz -d | sort -n'
    expect_same numbers out
}

test_threads_with_barriers_use_the_virtual_cores() {
    scenario threads _barriers --cores 8
    expect_json '.cores == 8 and (.threads | length) == 9'
    scenario threads _barriers --cores 2
    scenario threads _barriers --cores 1
    expect_json '.queued_s > .busy_s and .virtual_s >= .busy_s'
    expect_status 0 taskset -c "$(taskset -cp $$ | grep -oE '[0-9]+$')" \
        "${NATIVE[@]}" --cores 8 -- "$PROGRAMS/threads" _barriers
}

test_a_long_call_shares_its_core() {
    scenario threads _a_long_call_shares_its_core --cores 1 --slice 20us
}

test_the_kernels_lists_have_the_virtual_cores() {
    expect_status 0 "${NATIVE[@]}" --cores 700 -- sh -c 'grep -c ^processor /proc/cpuinfo
        grep "^core id" /proc/cpuinfo | sort -u | wc -l; cat /sys/devices/system/cpu/online; nproc'
    expect_same out <(printf '%s\n' 700 700 0-699 700)
    expect_status 0 taskset -c "$(taskset -cp $$ | grep -oE '[0-9]+$')" \
        "${NATIVE[@]}" --cores 1 -- "$PROGRAMS/threads" _one_core
}

test_the_policy_can_be_replaced() {
    scenario threads _two_workers --cores 1 --slice 100us
    expect_text "in turns" out
    scenario threads _two_workers --cores 1 --slice 100us --policy fifo
    expect_text first out
    scenario threads _two_workers --cores 1 --slice 100us --policy "$PROGRAMS/.libs/priorities.so"
    expect_text "1 first" out
}

test_warps_do_nothing_in_an_ordinary_run() {
    expect_status 0 "$PROGRAMS/clocks" _warps_in_an_ordinary_run
}

test_the_trace_has_threads_and_devices() {
    scenario devices two_devices_work_side_by_side --device "$COPIER,count=2" --timeline trace.json
    expect_json '.devices[1] | .path == "/dev/uio1" and .accesses == 6 and .interrupts == 3 and .busy_s == 3000'
    expect_json '[.traceEvents[] | select(.name == "busy") | .dur] == [range(6) | 1e9]' trace.json
    expect_json '[.traceEvents[] | select(.name == "running") | .ts] | min == 0' trace.json
    expect_json '[.traceEvents[] | select(.name == "interrupt")] | length == 6' trace.json
    expect_json '[.traceEvents[] | select(.name == "running") | .tid] | unique | length == 2' trace.json
    cp "$PROGRAMS/clocks" $'a "b\\\xff'
    expect_status 0 "${NATIVE[@]}" --timeline trace.json --report report.json -- ./a\ * compressed_work_takes_less
    expect_json 'any(.traceEvents[]; .name == "compressed") and any(.traceEvents[]; .args.name // "" | startswith("a \"b\\"))' trace.json
    expect_json '.threads[0].name | startswith("a \"b\\")'
}

test_a_busy_thread_sees_dma_in_the_middle_of_a_job() {
    scenario devices _a_busy_thread_sees_dma_in_the_middle_of_a_job --device "$COPIER,latency=10us"
}

test_a_deadlock_is_reported() {
    refused "deadlock at 100" --report report.json -- "$PROGRAMS/threads" _deadlock
    expect_text "(threads) in futex()" err
    expect_json '.deadlock and .status == 125'
    refused "(devices) in read()" --device "$COPIER" -- "$PROGRAMS/devices" _no_job
    # Data from outside could come there, so it is given more time.
    refused "(sockets) in read()" --report report.json -- "$PROGRAMS/sockets" _both_ends_read
    expect_json '.deadlock and .wall_s > 4'
}

test_a_device_that_never_rests_hides_no_deadlock() {
    local restless=$PROGRAMS/.libs/restless.so
    refused "deadlock at" --device "$restless" -- "$PROGRAMS/devices" _no_writer
    timeout 120 "${NATIVE[@]}" --device "$restless" -- "$PROGRAMS/devices" _no_job 2>notice &
    timeout 100 sh -c 'until grep -q "a device works on with no interrupt" notice; do sleep 0.1; done'
    kill_under_timeout $!
}

test_waiting_for_the_outside_is_no_deadlock() {
    mkfifo gate
    # The time-out is far longer than the real sleep, and would come first if time ran free.
    (sleep 1 && echo typed) | timeout 120 "${NATIVE[@]}" -- timeout 1000 cat >out 2>err
    expect_text typed out
    sleep 0.5 | scenario sockets _input_after_the_first_thread
    timeout 100 sh -c 'until grep -q "only the outside can wake them" err; do sleep 0.1; done; echo through >gate' &
    expect_status 0 "${NATIVE[@]}" --patient -- cat gate
    expect_text through out
}

test_a_time_out_does_not_overtake_a_lock_held_outside() {
    flock lock sh -c 'echo; sleep 1' | { read -r && expect_status 0 "${NATIVE[@]}" -- flock -w 1000 lock true; }
}

test_a_time_out_does_not_overtake_a_datagram_from_outside() {
    UNIT=0.2 timeout 120 "$PROGRAMS/sockets" _slow_server | scenario sockets _client
}

test_what_cannot_be_followed_is_named() {
    echo 'int putchar(int); int main(void) { for (int i = 0; i < 1000000; i++) putchar(i); return 3; }' |
        $CC -static -x c - -o static
    refused "'./static' is statically linked" -- ./static
    expect_status 3 "${NATIVE[@]}" --report report.json -- sh -c './static'
    expect_text "'./static' ran on real time" err
    expect_json '.not_followed | length == 1'
    expect_status 0 "${NATIVE[@]}" -- sh -c './static | wc -c'
    expect_text 1000000 out
    expect_status 0 "${NATIVE[@]}" -- "$PROGRAMS/processes" _a_timerfd_is_inherited
    expect_text "a timerfd that is inherited" err
    refused "a process has ended while" --device "$COPIER" -- "$PROGRAMS/devices" _a_child_ends_during_its_job
    refused "cannot complete 'movups xmm0" --device "$COPIER" -- "$PROGRAMS/devices" _vector_load
    refused "refused a store of 8 bytes at offset 0x320" --device "$COPIER" -- "$PROGRAMS/devices" _no_such_register
    refused "'threads' moves its thread pointer" -- "$PROGRAMS/threads" _own_thread_pointer
    refused "outside a time warp" -- "$PROGRAMS/clocks" _end_of_no_warp
    refused "is out of range" -- "$PROGRAMS/clocks" _factor_of_0
    refused "on virtual time already" -- "${NATIVE[@]}" -- true
}

test_bad_flags_are_refused() {
    refused "no command was given" --cores 2
    refused "--cores" --cores 0 -- true
    refused "from 20us to 1s" --lead 5 -- true
    refused "fair, fifo or a plug-in" --policy best -- true
    refused "lacks specfork_plugin_rank" --policy "$COPIER" -- true
    refused "cannot load the plug-in 'absent'" --device absent -- true
    refused "has no option 'speed'" --device "$COPIER,speed=2" -- true
    refused "has made no device" --device "$COPIER,burst=0" -- true
    refused "two devices have the path" --device "$COPIER" --device "$COPIER,path=/dev/uio0" -- true
    refused "cannot write" --report /absent/report -- touch ran
    [ ! -e ran ]
}

test_status_and_signals_pass_through() {
    local endless=("${NATIVE[@]}" -- sh -c 'while :; do echo some output; done')
    expect_status 9 "${NATIVE[@]}" -- sh -c 'exit 9'
    expect_status 127 "${NATIVE[@]}" -- ./absent
    expect_status 139 "${NATIVE[@]}" --device "$COPIER" -- "$PROGRAMS/devices" _after_unmapping
    export NO_HELPER=1
    expect_status 130 "$SUPERVISE" interrupt "${endless[@]}"
    expect_status 143 "$SUPERVISE" terminate "${endless[@]}"
    expect_status 137 "$SUPERVISE" kill "${endless[@]}"
    expect_status 130 "$SUPERVISE" suspend "${endless[@]}"
}

test_a_busy_child_ends_when_the_command_is_killed() {
    mkfifo alive
    "${NATIVE[@]}" -- sh -c '(echo; i=0; while [ $((i += 1)) -lt 200000000 ]; do :; done) & wait' >alive &
    { read -r && kill -KILL $! && expect_status 0 cat; } <alive
}

test_the_album_is_the_same_with_any_number_of_decoders() {
    local hash count
    [ -x "$ALBUM" ] || skip "it needs libjpeg"
    hash=$("$ALBUM" -n 8 | grep -oE 'hash: \w+')
    for count in 1 3 8; do
        expect_status 0 "${NATIVE[@]}" --cores 8 --device "jpeg,count=$count" --report report.json -- \
            "$ALBUM" -n 8 -t 8 -f "$count"
        expect_text "$hash, threads: 8, decoders: $count" out
        expect_json '[.devices[].interrupts] | add == 8'
    done
}

run_scenarios() {
    local name
    for name in $("$PROGRAMS/$1" | grep -v ^_ || echo "$1_has_scenarios"); do
        run_test "${name//_/ }" scenario "$1" "$name" "${@:2}"
    done
}

run_scenarios clocks
run_scenarios threads
run_scenarios processes
run_scenarios sockets
run_scenarios devices --device "$COPIER,count=2"
run_tests
