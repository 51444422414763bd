#!/bin/bash
# The installed files, as pkg-config and CMake find them.
# shellcheck source=tests/support/example.sh
. "$SOURCE/tests/support/example.sh"

STAGE=$BUILD/tests/staged
LIBRARY=$(dirname "$(find "$STAGE" -name libspecfork.a)")
PREFIX=$(dirname "$(dirname "$(find "$STAGE" -name specfork.h)")")

test_programs_build_with_pkg_config() {
    local flags
    read -ra flags < <(PKG_CONFIG_SYSROOT_DIR=$STAGE PKG_CONFIG_PATH=$LIBRARY/pkgconfig \
        pkg-config --cflags --libs specfork)
    $CC "$EXAMPLE" "${flags[@]}" -Wl,-rpath,"$LIBRARY" -o shared
    $CXX -x c++ "$EXAMPLE" "${flags[@]}" -Wl,-rpath,"$LIBRARY" -o from_cxx
    $CC "$EXAMPLE" "${flags[@]}" -static -o static
    for program in shared from_cxx static; do
        mkdir "$program.runs"
        (cd "$program.runs" && example_is_exact "../$program")
    done
}

test_cmake_finds_a_staged_prefix() {
    consumer_works -DCMAKE_PREFIX_PATH="$PREFIX" -DWANTED_VERSION=0.1
}

test_cmake_and_the_command_work_from_a_moved_prefix() {
    cp -a "$PREFIX" "moved here"
    consumer_works -DCMAKE_PREFIX_PATH="$PWD/moved here"
    expect_text "$PWD/moved here" <(ldd consumer/minimal)
    expect_text "libspecfork.so.1 => $PWD/moved here" <(ldd "$(find "$PWD/moved here" -name libspecfork-pool.so.1)")
    if [ -x "$BUILD/specfork" ]; then
        expect_status 125 "moved here/bin/specfork" run --step no_such_name:1 -- true
        expect_text "matches no function" err
    fi
    if [ -e "$BUILD/lib/device-jpeg.la" ]; then
        expect_status 0 "moved here/bin/specfork" native --device jpeg -- sleep 1000
        expect_text "/dev/uio0: 0% busy" err
    fi
}

# As /lib is one to /usr/lib.
test_cmake_finds_the_headers_behind_a_link() {
    mkdir root
    ln -s "$LIBRARY" root/lib
    configure_consumer -DCMAKE_PREFIX_PATH="$PWD/root"
    cmake --build consumer --target minimal
}

# cmake_refuses TEXT CMAKE_OPTION...
cmake_refuses() {
    rm -rf consumer
    if configure_consumer -DCMAKE_PREFIX_PATH="$PWD/copy" -DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF \
        -DCMAKE_FIND_ROOT_PATH="$PWD" -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY "${@:2}" 2>err; then
        fail "it was found with ${*:2}"
    fi
    expect_text "$1" <(tr -s '\n ' ' ' <err)
}

test_cmake_says_what_is_missing() {
    need cmake
    cp -a "$PREFIX" copy
    cmake_refuses 'compatible with requested version "99"' -DWANTED_VERSION=99
    cmake_refuses "'teleport' was not found" -DWANTED_COMPONENT=teleport
    rm copy/include/specfork-pool.h
    cmake_refuses "specfork-pool.h is missing"
}

test_installing_refreshes_the_linker_cache_unless_it_is_staged() {
    local hook=(env -u MAKEFLAGS make -s -C "$BUILD" -o Makefile install-exec-hook)
    "${hook[@]}" RUN_PATH= LDCONFIG="touch $PWD/refreshed" DESTDIR=/staged
    [ ! -e refreshed ]
    "${hook[@]}" RUN_PATH= LDCONFIG="touch $PWD/refreshed"
    [ -e refreshed ]
    expect_text "sudo ldconfig" <("${hook[@]}" RUN_PATH= LDCONFIG=false)
}

run_tests
