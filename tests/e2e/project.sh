#!/bin/bash
# The example, the libraries' symbols and the manual.
# shellcheck source=tests/support/example.sh
. "$SOURCE/tests/support/example.sh"

test_the_readme_shows_the_example() {
    sed -n '/^```c$/,/^```$/p' "$SOURCE/README.md" | sed '1d;$d' >shown
    expect_same "$EXAMPLE" shown
    [ "$(wc -l <shown)" -lt 60 ]
    example_is_exact "$BUILD/demo/examples/minimal"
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
