# shellcheck shell=bash
# What the tests of tests/wrapped/loops.c share.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

PROGRAMS=$(mktemp -d)
trap 'rm -rf "$PROGRAMS"' EXIT
# shellcheck disable=SC2034
IRQ=(--event raise_irq)

# use COMPILER FLAG...: sets LOOPS, and builds that once.
use() {
    need "$1"
    LOOPS=$PROGRAMS/$(echo "$@" | tr -d ' /')
    [ -e "$LOOPS" ] || "$@" "$WRAPPED/loops.c" -o "$LOOPS"
}

# exact NAME FLAG...: like the unwrapped program at a quantum of 1, which plain decoupling is not.
exact() {
    local mode status=0
    "$LOOPS" "$1" 1 >expected || status=$?
    expect_different expected <("$LOOPS" "$1" 1000)
    for mode in coupled lockstep checkpoint; do
        expect_status "$status" "$SPECFORK" run --mode "$mode" --report report.json "${@:2}" -- "$LOOPS" "$1" 1000
        expect_same expected out
        [ "$mode" = coupled ] || expect_speculation
    done
}

# stops NAME TEXT FLAG...
stops() {
    refused "$2" run "${@:3}" -- "$LOOPS" "$1" 1000
    if grep -q "end at" out; then fail "it ran to the end"; fi
}
