#!/bin/bash
# specfork run on a C model in a shared library.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

SUPERVISE=$BUILD/tests/programs/supervise
ADAPTER=$BUILD/lib/.libs/libspecfork-preload.so

shape() {
    build_shared
    GUARDED="${GUARDS[*]}" wraps_exactly "${@:2}" -- ./driver "$1"
    expect_same off <(./driver "$1")
}

test_a_library_that_simulates_in_its_constructor() {
    build_shared -DEARLY
    wraps_exactly "${STEP[@]}" -- ./driver step
    expect_text "at 1235:" lockstep
}

test_a_library_that_is_opened_later() {
    build_shared
    $CC -DPLUGIN "$WRAPPED/driver.c" -o host
    wraps_exactly "${STEP[@]}" -- ./host ./libmodel.so
    expect_text "in case a library" err
}

test_through_a_script_env_and_timeout() {
    build_shared
    printf 'ls >/dev/null\ncd /\nenv A=1 timeout 60 %q step\n' "$PWD/driver" >run.sh
    wraps_exactly "${STEP[@]}" -- sh run.sh
}

test_the_simulators_children_are_left_alone() {
    build_shared
    expect_status 0 "$SPECFORK" run "${STEP[@]}" -- ./driver step run './driver step >child'
    expect_same child <(./driver step)
}

test_a_clock_that_does_not_begin_at_0() {
    build_shared -DFIRST_TICK=1000000
    wraps_exactly "${STEP[@]}" -- ./driver step
}

test_a_script_with_two_simulations_and_a_report_to_its_output() {
    build_shared
    expect_status 0 "$SPECFORK" run "${STEP[@]}" --report report.json -- ./driver step
    expect_status 0 "$SPECFORK" run "${STEP[@]}" --report /dev/stdout -- sh -c './driver step; ./driver step'
    expect_text "specfork: $((2 * $(field events))) events" err
    expect_text "cpu line" out
    expect_text '"quanta"' out
}

test_bare_preloading() {
    build_shared
    wraps_exactly "${STEP[@]}" -- ./driver step
    export SPECFORK_STEP=model_step:2 SPECFORK_EVENT=model_raise:2
    expect_status 0 env LD_PRELOAD="$ADAPTER" sh -c 'ls >/dev/null; ./driver step'
    expect_same coupled out
    SPECFORK_STEP=model_stop:2 expect_status 125 env LD_PRELOAD="$ADAPTER" ./driver step
    expect_text "near matches: model_step" err
}

test_input_status_and_the_users_preload_pass_through() {
    build_shared
    local status=0
    echo typed | LD_PRELOAD=libm.so.6 "$SPECFORK" run "${STEP[@]}" -- \
        ./driver step run 'cat; echo "$LD_PRELOAD"; exit 9' >out 2>err || status=$?
    [ "$status" = 9 ]
    expect_text typed out
    expect_text "libm.so.6:" out
    expect_text "0 missed" err
    expect_status 0 "$SPECFORK" run --quiet "${STEP[@]}" -- ./driver step
    [ ! -s err ]
}

test_a_preloaded_sanitizer_is_for_the_simulator_alone() {
    local sanitizer
    sanitizer=$($CC -print-file-name=libasan.so)
    [ -e "$sanitizer" ] || skip "no AddressSanitizer"
    build_shared
    for command in run verify; do
        expect_status 0 setarch -R env LD_PRELOAD="$sanitizer" "$SPECFORK" "$command" "${STEP[@]}" -- ./driver step
    done
    expect_status 125 setarch -R env LD_PRELOAD="$sanitizer" "$SPECFORK" run --step absent:1 -- ./driver step
}

test_tune_draws_a_wrapped_simulator() {
    need gnuplot
    build_shared
    expect_status 0 "$SPECFORK" tune --repeats 1 --plot plot.svg "${STEP[@]}" -- ./driver step '{quantum_ns}'
    expect_text "</svg>" plot.svg
}

test_signals_pass_through() {
    build_shared
    local run=("$SPECFORK" run --mode lockstep --slice model_run:2 --event model_raise:2 -- ./driver slice)
    local endless=("${run[@]}" 1000000000000)
    expect_status 130 "$SUPERVISE" interrupt "${endless[@]}"
    expect_status 130 "$SUPERVISE" interrupt "${run[@]:0:9}" timeout 100 ./driver slice 1000000000000
    expect_status 137 "$SUPERVISE" kill "${endless[@]}"
    expect_status 143 "$SUPERVISE" terminate "${endless[@]}"
    expect_status 130 "$SUPERVISE" suspend "${endless[@]}"
    expect_status 0 "$SUPERVISE" watch "$SPECFORK" run "${STEP[@]}" -- sh -c \
        'trap "echo got it" USR1; ./driver step >/dev/null; kill -USR1 0; sleep 0.2 & wait; wait'
    [ "$(grep -c "got it" out)" = 1 ]
}

test_its_own_statuses() {
    build_shared
    expect_status 127 "$SPECFORK" run "${STEP[@]}" -- ./absent
    touch not-executable
    expect_status 126 "$SPECFORK" run "${STEP[@]}" -- ./not-executable
    refused "no command was given" run --quiet
    refused "use one of: auto" run --mode fast -- ./driver
    refused "add :N" run --step model_step -- ./driver
    refused "from 1 to 12" run --event model_raise:0 -- ./driver
    refused "cannot write" run --report /absent/report -- ./driver
    refused "is not a command" walk
    expect_status 0 "$SPECFORK" --version
    expect_status 0 "$SPECFORK" run --help
}

test_never_a_silent_no_op() {
    build_shared
    refused "near matches: model_raise" run --step model_step:2 --event model_rise -- ./driver step
    [ ! -s out ]
    refused "near matches: model_step" run --step modelstep:2 --event raise_it -- sh -c './driver step; true'
    refused "hooked but not called" run "${STEP[@]}" -- ./driver
    refused "never asked for a quantum" run "${STEP[@]}" -- ./driver slice
    refused "add --event" run --step model_step:2 -- ./driver step
    refused "no SystemC was found" run --watch irq -- ./driver step
    refused "no SystemC was found" run -- ./driver step
    $CC -static "$WRAPPED/driver.c" "$WRAPPED/model.c" -o static
    refused "statically linked" run "${STEP[@]}" -- ./static step
    refused "it may be static" run "${STEP[@]}" -- sh -c './static step'
    chmod u+s driver
    refused setuid run "${STEP[@]}" -- ./driver step
}

# The simulations are endless, so only a message at their start can be seen.
test_a_missing_name_is_said_at_the_start() {
    local endless=(slice 1000000000000000)
    build_shared
    refused "near matches: model_run" run --slice model_rum:2 --event model_raise -- env ./driver "${endless[@]}"
    echo 'int main(void) { for (;;); }' | $CC -x c - -o closed
    refused "matches no function" run "${STEP[@]}" -- ./closed
    refused "no SystemC was found" run --watch irq -- ./closed
    refused "unless it has SystemC or links libspecfork" run -- ./closed

    warns() {
        timeout 100 "$SPECFORK" run "${@:2}" >/dev/null 2>err &
        until grep -qF "$1" err; do kill -0 $!; done
        kill_under_timeout $!
        wait $! || [ $? = 143 ]
    }
    warns "near matches: model_run" --slice model_rum:2 --event model_raise -- sh -c "exec ./driver ${endless[*]}"
    warns "unless it has SystemC or links libspecfork" -- ./driver "${endless[@]}"
}

test_a_simulator_in_the_background_is_waited_for() {
    build_shared
    mkfifo gate
    # It begins once the script has ended.
    expect_status 0 "$SPECFORK" run --mode lockstep "${STEP[@]}" --report report.json -- \
        sh -c '(cat gate; ./driver step) & exec 3>gate'
    mv out late
    expect_speculation
    wraps_exactly "${STEP[@]}" -- ./driver step
    expect_same coupled late

    expect_status 0 "$SPECFORK" sweep "${STEP[@]}" --pick 'last=.+' -- sh -c '(cat gate; ./driver step) & exec 3>gate'
    expect_text ",$(tail -1 coupled)," sweep.csv

    # What does not simulate is not waited for, and may simulate later.
    mkfifo ended
    expect_status 0 "$SPECFORK" run --mode lockstep "${STEP[@]}" -- \
        sh -c './driver step; (timeout 100 cat gate; ./driver step >later 2>&1; echo $? >ended) &'
    : >gate
    [ "$(timeout 100 cat ended)" = 0 ]
    expect_same coupled later
}

test_a_shim_for_another_shape() {
    build_shared
    $CC -shared -fPIC "$SOURCE/demo/examples/shim.c" -I"$SOURCE/include" -o shim.so \
        -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork
    wraps_exactly -- env LD_PRELOAD=./shim.so ./driver until
}

test_unicorn_linked_and_preloaded() {
    [ -x "$BUILD/demo/examples/unicorn-plain" ] || skip "no Unicorn"
    GUARDED="lockstep checkpoint" wraps_exactly -- "$BUILD/demo/examples/unicorn-linked" 600000
    mv coupled linked
    GUARDED="lockstep checkpoint" wraps_exactly --slice machine_run:2 --event machine_interrupt:2 -- \
        "$BUILD/demo/examples/unicorn-plain" 600000
    expect_same linked coupled
}

test_completion() {
    # shellcheck source=tools/specfork.bash
    . "$SOURCE/tools/specfork.bash"
    COMP_WORDS=("$SPECFORK" ver) COMP_CWORD=1
    _specfork
    [ "${COMPREPLY[*]}" = verify ]
    COMP_WORDS=("$SPECFORK" run --wa) COMP_CWORD=2
    _specfork
    [ "${COMPREPLY[*]}" = --watch ]
    COMP_WORDS=("$SPECFORK" sweep --t) COMP_CWORD=2
    _specfork
    [ "${COMPREPLY[*]}" = "--timeout --ties --ticks-per-second" ]
}

test_each_command_has_its_own_help() {
    local command flag
    for command in $("$SPECFORK" --help | sed -n 's/^  \([a-z][a-z]*\)  .*/\1/p'); do
        expect_status 0 "$SPECFORK" "$command" --help
        mv out "$command.help"
        expect_same "$command.help" <("$SPECFORK" help "$command")
        expect_text "Usage: specfork $command " "$command.help"
        grep -A1 '^Example' "$command.help" | grep -q "^  specfork $command "
        grep -oE -- '^  --[a-z-]+' "$command.help" | while read -r flag; do
            expect_status 125 "$SPECFORK" "$command" "$flag"
            if grep -E "unrecognized|ambiguous" err; then fail "$command has no $flag"; fi
        done
        refused "try 'specfork $command --help'" "$command" --no-such-flag
    done
    expect_same <(grep -l -e --slurm ./*.help) <(echo ./sweep.help)
    sed 's/\\-/-/g' "$SOURCE/man/specfork.1" | grep -E '^\.B[IR]? +--' | grep -oE -- '--[a-z-]+' | sort -u >in_manual
    expect_same in_manual <(grep -ohE -- '^  --[a-z-]+' ./*.help | tr -d ' ' | sort -u)
}

run_test "--step" shape step "${STEP[@]}"
run_test "--step with arguments on the stack" shape far --step model_step_far:8 --event model_raise:2
run_test "--slice" shape slice --slice model_run:2 --event model_raise:2
run_test "--quantum" shape quantum --quantum model_quantum --event model_raise:2
run_test "--event of unknown time" shape step --step model_step:2 --event model_raise
run_tests
