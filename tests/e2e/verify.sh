#!/bin/bash
# specfork verify: its three checks, their verdicts, and what it does to the user's files.
# shellcheck source=tests/support/verifying.sh
. "$SOURCE/tests/support/verifying.sh"

test_it_passes_and_shows_where_plain_differs() {
    build_shared -O2
    echo before >log
    seq 30000 | expect_status 0 "$SPECFORK" verify "${STEP[@]}" --compare log -- \
        ./driver step run 'cksum >>log'
    expect_text "OK: speculative equals coupled" out
    expect_text "plain differs from coupled" out
    expect_text "standard output, line 3" out
    expect_text "not checked: whether specfork's coupled run equals the simulator's own" out
    expect_same log <(echo before && seq 30000 | cksum)
}

test_a_reference_passes_an_exact_run() {
    verdict ok --report report.json "${HOOKS[@]}" --reference "'$MACHINES' sound 1" -- "$MACHINES" sound 1000
    expect_json '[.against, .unchecked, [.runs[] | .name, .same]]' \
        '["reference",[],["reference",true,"plain",false,"speculative",true]]'
    expect_speculation
}

test_the_reference_is_split_into_words_and_runs_bare() {
    cat >script <<'END'
printf '[%s]' "$@" "$LD_PRELOAD" "$SPECFORK_STEP$SPECFORK_MODE" >>seen
exec "$0.machine" sound 1
END
    ln -s "$MACHINES" script.machine
    LD_PRELOAD=libm.so.6 verdict ok "${HOOKS[@]}" \
        --reference "sh ./script 'a b' \"c \\\" d\" e\\ f '' \$HOME * ; >made" -- "$MACHINES" sound 1000
    expect_same seen <(printf '%s' '[a b][c " d][e f][][$HOME][*][;][>made][libm.so.6][]')
    [ ! -e made ]
}

test_a_placeholder_makes_the_reference() {
    local logged=("${HOOKS[@]}" -- sh -c 'echo "$1 $2 ${quantum}" >>seen; exec "$0" sound "$2"' "$MACHINES" 'q={quantum}' '{quantum_ns}')
    verdict ok "${logged[@]}"
    verdict ok --grid quantum=2us "${logged[@]}"
    verdict failed --no-cause --grid quantum=100,0.5us "${logged[@]}"
    expect_json .cause null
    expect_same <(uniq seen) <(printf 'q=%s \n' '1 1' '1000 1000' '1 1' '2us 2000' '100 100' '0.5us 500')
}

test_bad_references_are_refused() {
    local machine=("${HOOKS[@]}" -- "$MACHINES" sound '{quantum}')
    refused "quote is left open" verify --reference "a 'b" "${machine[@]}"
    refused "--reference is empty" verify --reference ' ' "${machine[@]}"
    refused "give it or --reference" verify --quick --reference true "${machine[@]}"
    refused "no longer than the finest" verify --grid quantum=1000,1 "${machine[@]}"
    refused "too many values" verify --grid quantum=1,2,3 "${machine[@]}"
    refused "is not a quantum" verify --grid quantum=long "${machine[@]}"
    refused "give quantum=USUAL" verify --grid seed=1 "${machine[@]}"
    refused "has no {quantum}" verify --grid quantum=10 "${HOOKS[@]}" -- "$MACHINES" sound 1000
    refused "did not end in time" verify --timeout 0.1 --reference 'sleep 1000' "${machine[@]}"
    expect_status 127 "$SPECFORK" verify --reference ./absent "${machine[@]}"
    build_linked
    refused "speculates itself" verify --reference './linked sound 1000' -- ./linked sound 1000
}

test_devices_that_run_only_after_a_round() {
    expect_status 1 "$SPECFORK" verify "${HOOKS[@]}" -- "$MACHINES" rounds 1000
    expect_text "UNSURE" out
    expect_text "events come at the ends of rounds of 1000 ticks" out
    if grep -q OK out; then fail "it says OK"; fi
    cause not-coupled "${HOOKS[@]}" -- "$MACHINES" rounds '{quantum}'
    verdict unsure --quick "${HOOKS[@]}" -- "$MACHINES" rounds 1000
    expect_status 1 "$SPECFORK" verify --unchecked "${HOOKS[@]}" -- "$MACHINES" rounds 1000
    expect_text "all events (5) fall on multiples of the simulator's own quantum, 1000 ticks" out
    verdict ok --quick --unchecked "${HOOKS[@]}" -- "$MACHINES" rounds 1000
    expect_text "fall on multiples" out
}

test_a_simulator_that_runs_past_its_grant() {
    build_linked
    verdict unsure -- ./linked greedy 1000
    expect_text "runs for 1000 ticks at a time, past its grant" out
    verdict unsure --quick -- ./linked greedy 1000
}

test_quick_passes_an_exact_run_and_speculates() {
    local mode
    for mode in auto "${GUARDS[@]}"; do
        verdict ok --quick --report report.json "${HOOKS[@]}" --mode "$mode" -- "$MACHINES" sound 1000
        expect_json '[.runs[].name]' '["early cuts","late cuts"]'
        expect_field quanta -gt 400
        [ "$mode" = auto ] || expect_speculation
    done
    expect_text "the same wherever quanta are cut" out
}

# Each run waits until both have begun.
test_quick_runs_side_by_side_on_the_same_input() {
    local script='echo >>began; until [ "$(wc -l <began)" = 2 ]; do sleep 0.01; done; cksum >>sums; exec "$0" sound 1000'
    seq 30000 >input
    # shellcheck disable=SC2002
    cat input | verdict ok --quick "${HOOKS[@]}" -- sh -c "$script" "$MACHINES"
    rm began
    verdict ok --quick "${HOOKS[@]}" -- sh -c "$script" "$MACHINES" <input
    expect_same sums <(for _ in 1 2 3 4; do cksum <input; done)
}

test_quick_runs_that_meet_in_a_file_are_no_false_alarm() {
    local script='mkdir lock; echo >>began; until [ "$(wc -l <began)" -ge 2 ]; do sleep 0.01; done; "$0" sound 1000; rmdir lock'
    verdict ok --quick "${HOOKS[@]}" -- sh -c "$script" "$MACHINES"
    expect_text "they share a file or a port" out
    verdict ok --quick --compare log "${HOOKS[@]}" -- sh -c '"$0" sound 1000 >>log' "$MACHINES"
    expect_same log <("$MACHINES" sound 1)
}

test_files_are_compared_and_lines_ignored() {
    build_shared -O2
    local noisy=("${STEP[@]}" -- ./driver step run 'echo "pid $$"; echo $$ >file')
    expect_status 1 "$SPECFORK" verify "${noisy[@]}"
    expect_text "differs from itself" out
    expect_status 0 "$SPECFORK" verify --ignore '^pid [0-9]+$' "${noisy[@]}"
    expect_status 1 "$SPECFORK" verify --ignore '^pid' --compare file "${noisy[@]}"
    expect_text "file, line 1" out
    refused "left no file 'absent'" verify --compare absent "${noisy[@]}"
    refused "not a value of --ignore" verify --ignore '(' "${noisy[@]}"
}

test_the_search_leaves_the_speculative_runs_files_and_nothing_else() {
    mkdir scratch
    TMPDIR=scratch cause unreported --compare log "${HOOKS[@]}" -- sh -c '"$0" uart 1000 >>log' "$MACHINES"
    expect_same log <("$SPECFORK" run --quiet "${HOOKS[@]}" -- "$MACHINES" uart 1000)
    rmdir scratch
}

# with_image ARGUMENT...: the simulator has `image` open, prints its size, and makes it longer.
with_image() {
    "$@" "${HOOKS[@]}" -- sh -c 'echo >>image; wc -c <image; exec "$0" sound "$1" 3<>image' "$MACHINES" '{quantum}'
}

test_an_image_that_the_simulator_makes_is_made_anew_for_each_run() {
    with_image verdict ok
    rm image
    with_image verdict ok --quick
    expect_text "could not go side by side" out
}

test_the_users_image_is_put_back_only_on_request() {
    echo data >image
    with_image cause changed-file
    expect_text "--compare $(pwd -P)/image" out
    expect_same image <(printf 'data\n\n\n\n')
    with_image verdict ok --compare image
    expect_same image <(printf 'data\n\n\n\n\n')
}

# interrupted RUN: that run writes half a log, and interrupts the command.
interrupted() {
    echo before >log
    rm -f runs
    expect_status 143 "$SPECFORK" verify --compare log "${HOOKS[@]}" -- sh -c \
        'echo >>runs; echo half >>log; [ "$(wc -l <runs)" != "$1" ] || { kill $PPID; exec sleep 1000; }; exec "$0" uart 1000' "$MACHINES" "$1"
}

test_an_interruption_leaves_whole_files_and_the_verdict() {
    interrupted 2
    expect_same log <(echo before)
    mkdir scratch
    TMPDIR=scratch interrupted 4
    expect_text "FAILED" out
    expect_same log <(printf 'before\nhalf\n')
    rmdir scratch
}

test_comparing_nothing_is_no_pass() {
    verdict unsure --ignore 'wall|' "${HOOKS[@]}" -- "$MACHINES" uart '{quantum}'
    verdict ok "${HOOKS[@]}" -- sh -c '"$0" sound 1000; exit 9' "$MACHINES"
    expect_text "both runs ended with status 9" out
}

test_odd_bytes_stay_text_and_messages_do_not_count() {
    verdict failed --no-cause "${HOOKS[@]}" --reference "printf '\"\\377\\033[2J'" -- "$MACHINES" sound 1000
    expect_json .difference.expected '"\"\\xff\\x1b[2J (no newline)"'
    verdict ok "${HOOKS[@]}" --reference "sh -c '$MACHINES sound 1; echo ab >&2'" -- \
        sh -c '"$0" sound 1000; printf "aspecfork: a message\nb\n" >&2' "$MACHINES"
}

# The script stays behind its simulator, which has to be ended with it.
test_a_run_that_does_not_end_is_stopped_with_all_that_it_started() {
    verdict failed --no-cause "${HOOKS[@]}" --reference "$MACHINES sound 1" -- \
        sh -c 'echo wrong; "$0" sound 1000; [ "$SPECFORK_MODE" = off ] || { sleep 1000 & echo $! >pid; wait; }' "$MACHINES"
    expect_json '.runs[2].stopped' '"it differed, and ran on"'
    [ ! -e "/proc/$(cat pid)" ]
}

# Its grant reaches to the end of the run from the first call on.
test_a_simulator_that_wants_far_more_than_it_uses_has_not_stalled() {
    $CC -O2 -x c - -I"$SOURCE/include" -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork -o eager <<'END'
#include <specfork.h>
int main(void)
{
    specfork_start(NULL);
    for (uint64_t now = 0; now < 40000000; now++)
        specfork_quantum(now, 40000000 - now);
}
END
    verdict ok --mode off --reference true -- ./eager
}

test_progress_is_shown_on_a_terminal_only() {
    need script
    cat >waiting <<END
"$MACHINES" sound 1000
until grep -q 'coupled: running for .* at tick 200000' shown; do sleep 0.05; done
END
    expect_status 0 script -qfec "'$SPECFORK' verify ${HOOKS[*]} -- sh waiting" shown
    expect_status 0 "$SPECFORK" verify "${HOOKS[@]}" --reference "sh -c 'sleep 1.3; $MACHINES sound 1'" -- "$MACHINES" sound 1000
    [ ! -s err ]
}

run_tests
