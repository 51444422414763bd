# shellcheck shell=bash
# What the end-to-end tests share. A test is a function named test_*, run in an empty folder
# under `set -e`; run_tests prints TAP. BUILD and SOURCE name the two trees, and SOAK
# asks for the long form of each sweep.

unset "${!SPECFORK_@}"
# shellcheck disable=SC2034
GUARDS=(lockstep naive checkpoint)
# On a slow or busy host, the runtime would give up on helpers, which changes what tests count.
export SPECFORK_PRIVATE_PATIENCE=100
export SYSTEMC_DISABLE_COPYRIGHT_MESSAGE=1
SKIP=77

fail() {
    echo "$*" >&2
    exit 1
}

skip() {
    echo "$*"
    exit "$SKIP"
}

need() {
    command -v "$1" >/dev/null || skip "$1 is not installed"
}

# field NAME [FILE]: a value from a JSON report.
field() {
    sed -n "s/.*\"$1\": \"\{0,1\}\([^,\"}]*\).*/\1/p" "${2:-report.json}"
}

# expect_field NAME OPERATOR VALUE [FILE]
expect_field() {
    test "$(field "$1" "${4:-report.json}")" "$2" "$3" ||
        fail "expected $1 $2 $3 in: $(cat "${4:-report.json}")"
}

expect_text() {
    grep -qF -- "$1" "$2" || fail "expected '$1' in: $(cat "$2")"
}

expect_same() {
    diff -r "$1" "$2" | head -20 >&2
    [ "${PIPESTATUS[0]}" = 0 ] || fail "$1 and $2 differ"
}

expect_different() {
    ! diff -r "$1" "$2" >/dev/null || fail "$1 and $2 are the same"
}

# expect_status STATUS COMMAND...: leaves the output in `out` and `err`.
expect_status() {
    local status=0
    timeout 120 "${@:2}" >out 2>err || status=$?
    [ "$status" = "$1" ] || fail "status $status instead of $1 from ${*:2}: $(cat err)"
}

# kill_under_timeout PID: a timeout that has only just forked would end alone, and leave its child.
kill_under_timeout() {
    kill "$(tr -d ' ' <"/proc/$1/task/$1/children")"
}

# The report, or the file that REPORT names, shows that speculation happened and missed nothing.
expect_speculation() {
    local report=${REPORT:-report.json}
    expect_field missed -eq 0 "$report"
    expect_field rollbacks -gt 0 "$report"
    expect_field coupled_ticks -lt $(($(field ticks "$report") / 2)) "$report"
}

tests_run=0

# run_test DESCRIPTION COMMAND...: a failure leaves its folder behind as evidence.
run_test() {
    local folder status
    folder=$(mktemp -d)
    mkdir "$folder/work"
    (
        set -e
        cd "$folder/work"
        "${@:2}"
    ) >"$folder/log" 2>&1 </dev/null
    status=$?
    tests_run=$((tests_run + 1))
    if [ "$status" = 0 ]; then
        echo "ok $tests_run - $1"
    elif [ "$status" = "$SKIP" ]; then
        echo "ok $tests_run - $1 # SKIP $(tail -1 "$folder/log")"
    else
        echo "not ok $tests_run - $1"
        sed 's/^/# /' "$folder/log"
        echo "# evidence: $folder"
        return
    fi
    rm -rf "$folder"
}

run_tests() {
    local name
    for name in $(compgen -A function test_); do
        name=${name#test_}
        run_test "${name//_/ }" "test_$name"
    done
    echo "1..$tests_run"
}
