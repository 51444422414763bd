#!/bin/bash
# The Debian packages and `make install`, for real. It takes root. Each test changes only an overlay
# of the system's folders, in a mount namespace of its own.
if [ -z "${IS_IN_NAMESPACE:-}" ]; then
    IS_IN_NAMESPACE=1 exec unshare --mount "$0"
fi
# shellcheck source=tests/support/example.sh
. "$SOURCE/tests/support/example.sh"

unset MAKEFLAGS LD_LIBRARY_PATH PKG_CONFIG_PATH
SYSTEM=(usr etc var)
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT

cover_system() {
    local folder layers
    layers=$(mktemp -d -p "$WORK")
    mount -t tmpfs layers "$layers"
    for folder in "${SYSTEM[@]}"; do
        mkdir "$layers/$folder" "$layers/$folder.work"
        mount -t overlay overlay -o "lowerdir=/$folder,upperdir=$layers/$folder,workdir=$layers/$folder.work" "/$folder"
    done
    # shellcheck disable=SC2064
    trap "umount -l ${SYSTEM[*]/#//} $layers" EXIT
    ! command -v specfork || fail "specfork is installed already"
}

unpack() {
    tar -xf "$BUILD"/specfork-*.tar.gz -C "$1"
    cd "$1"/specfork-*/ || return
}

example_runs() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs specfork)
    $CC "$EXAMPLE" "${flags[@]}" -o minimal
    example_is_exact ./minimal
}

command_wraps() {
    expect_status 0 specfork verify -- "$BUILD/demo/systemc/platform" --interval 1ms --time 20ms --quantum '{quantum}ns'
    expect_text "OK:" out
    expect_status 0 specfork-demo --time 100ms --interval 1ms
    expect_text "late interrupts: 0" out
}

packages_build() {
    (unpack "$WORK" && DEB_BUILD_OPTIONS="${DEB_BUILD_OPTIONS-nocheck} parallel=$(nproc)" dpkg-buildpackage --no-sign)
    lintian --allow-root --fail-on error,warning,info --display-info "$WORK"/*.changes
}

packages_work() {
    cover_system
    dpkg --install "$WORK"/*.deb
    example_runs
    consumer_works
    command_wraps
    dpkg --purge specfork libspecfork-dev libspecfork1 {specfork,libspecfork1}-dbgsym
    expect_same /dev/null <(find /usr -xdev -name '*specfork*')
}

test_a_plain_make_install() {
    cover_system
    (unpack . && ./configure && make -s -j"$(nproc)" && make -s install)
    example_runs
    consumer_works
    command_wraps
}

test_static_libraries_and_a_prefix_that_the_linker_does_not_search() {
    local prefix=$PWD/prefix kind
    for kind in --disable-static --disable-shared; do
        mkdir "work$kind"
        (unpack "work$kind" && ./configure --prefix="$prefix" $kind --disable-{command,demo,systemc,unicorn} &&
            make -s -j"$(nproc)" && make -s install)
        PKG_CONFIG_PATH=$prefix/lib/pkgconfig example_runs
        consumer_works -DCMAKE_PREFIX_PATH="$prefix"
        rm -r consumer "$prefix"
    done
}

run_test "the packages build, and lintian finds nothing" packages_build
run_test "the packages install, run and leave nothing behind" packages_work
run_tests
