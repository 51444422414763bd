# shellcheck shell=bash
# What the tests of the specfork command share.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

SPECFORK=$BUILD/specfork
WRAPPED=$SOURCE/tests/wrapped
# shellcheck disable=SC2034
STEP=(--step model_step:2 --event model_raise:2)

# The model in a shared library, and ./driver.
build_shared() {
    $CC -O2 -shared -fPIC "$WRAPPED/model.c" -o libmodel.so "$@"
    $CC -O2 "$WRAPPED/driver.c" -L. -lmodel -Wl,-rpath,"$PWD" -o driver
}

# wraps_exactly FLAG... -- COMMAND...: in each guard that GUARDED names, or in lock-step.
wraps_exactly() {
    local mode
    for mode in coupled off ${GUARDED:-lockstep}; do
        expect_status 0 "$SPECFORK" run --quiet --mode "$mode" --report report.json "$@"
        mv out "$mode"
        case $mode in coupled | off) continue ;; esac
        expect_same coupled "$mode"
        expect_speculation
    done
    expect_different coupled off
}

# refused TEXT ARGUMENT...
refused() {
    expect_status 125 "$SPECFORK" "${@:2}"
    expect_text "$1" err
}
