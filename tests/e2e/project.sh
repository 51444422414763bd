#!/bin/bash
# The example, the installed files and the manual.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

EXAMPLE=$SOURCE/demo/examples/minimal.c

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

test_the_readme_shows_the_example() {
    sed -n '/^```c$/,/^```$/p' "$SOURCE/README.md" | sed '1d;$d' >shown
    expect_same "$EXAMPLE" shown
    [ "$(wc -l <shown)" -lt 60 ]
    example_is_exact "$BUILD/demo/examples/minimal"
}

test_programs_build_against_the_installed_copy() {
    local library flags root=$BUILD/tests/staged
    library=$(dirname "$(find "$root" -name libspecfork.a)")
    read -ra flags < <(PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_PATH=$library/pkgconfig \
        pkg-config --cflags --libs specfork)
    $CC "$EXAMPLE" "${flags[@]}" -Wl,-rpath,"$library" -o shared
    $CXX -x c++ "$EXAMPLE" "${flags[@]}" -Wl,-rpath,"$library" -o from_cxx
    $CC "$EXAMPLE" "${flags[@]}" -static -o static
    if [ -x "$BUILD/specfork" ]; then
        "$(find "$root" -name specfork -type f)" run --step no_such_name:1 -- true 2>err || true
        expect_text "matches no function" err
    fi
    for program in shared from_cxx static; do
        mkdir "$program.runs"
        (cd "$program.runs" && example_is_exact "../$program")
    done
}

test_the_library_needs_only_libc_and_exports_only_its_calls() {
    readelf -dW --dyn-syms "$BUILD/lib/.libs/libspecfork.so" >dynamic
    expect_text "soname: [libspecfork.so.1]" dynamic
    expect_same <(grep NEEDED dynamic | grep -o '\[.*\]') <(echo "[libc.so.6]")
    expect_same <(grep -E 'FUNC|OBJECT' dynamic | grep -vE ' UND | ABS ' | grep -v ' specfork_.*@@SPECFORK_') /dev/null
}

test_man_pages_are_clean() {
    need mandoc
    mandoc -Tlint "$SOURCE"/man/*.[137]
}

run_tests
