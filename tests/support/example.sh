# shellcheck shell=bash
# The README's example, for the tests that build it against an installed copy.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

# shellcheck disable=SC2034
EXAMPLE=$SOURCE/demo/examples/minimal.c

# example_is_exact PROGRAM
example_is_exact() {
    local mode
    for mode in off coupled "${GUARDS[@]}"; do
        SPECFORK_MODE=$mode SPECFORK_REPORT=$mode.json timeout 60 "$1" >"$mode"
    done
    expect_different coupled off
    for mode in "${GUARDS[@]}"; do
        expect_same coupled "$mode"
        REPORT=$mode.json expect_speculation
    done
}

# configure_consumer CMAKE_OPTION...
configure_consumer() {
    need cmake
    cmake -S "$SOURCE/tests/consumer" -B consumer -DCMAKE_C_COMPILER="$CC" "$@"
}

# consumer_works CMAKE_OPTION...
consumer_works() {
    configure_consumer "$@"
    cmake --build consumer
    example_is_exact consumer/minimal
    expect_same <(SPECFORK_MODE=off consumer/parallel 1) <(consumer/parallel 1000)
    expect_text "70 masked, 128 wrong, 1 crashed, 1 hung" <(consumer/inject 200)
    expect_same <(consumer/mixer eager) <(consumer/mixer exact)
    expect_different <(consumer/mixer eager) <(consumer/mixer lazy)
}
