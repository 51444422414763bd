# shellcheck shell=bash
# What the tests of specfork verify share.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

# Mode auto may choose to run coupled, which hides a fault.
# shellcheck disable=SC2034
HOOKS=(--mode lockstep --step machine_step:1 --event timer_raise)
# shellcheck disable=SC2034
MACHINES=$BUILD/tests/wrapped/machines

build_linked() {
    $CC -O2 -DLINKED -I"$SOURCE/include" "$WRAPPED/machines.c" -o linked \
        -L"$BUILD/lib/.libs" -Wl,-rpath,"$BUILD/lib/.libs" -lspecfork
}

# expect_json FILTER VALUE: in `out`.
expect_json() {
    [ "$(jq -c "$1" out)" = "$2" ] || fail "expected $2 for $1 in: $(cat out)"
}

# verdict VERDICT ARGUMENT...
verdict() {
    need jq
    expect_status "$([ "$1" = ok ] && echo 0 || echo 1)" "$SPECFORK" verify --json "${@:2}"
    expect_json .verdict "\"$1\""
}

# cause KIND ARGUMENT...
cause() {
    verdict failed "${@:2}"
    expect_json .cause.kind "\"$1\""
}

# mends ARGUMENT...: the flags that the verdict in `out` gives make the same check pass.
mends() {
    local flags
    expect_json .cause.mended true
    mapfile -t flags < <(jq -r '.cause.flags[]' out)
    verdict ok "${flags[@]}" "$@"
}
