#!/bin/bash
# Dependencies point one way. A module is a source file with its header.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

# The picture in docs/design.md. A folder may use those behind it, and all that they may use.
LAYERS='
lib/host             lib/base
lib/contract         lib/base
lib/analysis
lib/branch           lib/host lib/contract
lib/pool             lib/contract
lib/accel/parts      lib/base
lib/accel/net        lib/accel/parts
lib/accel/memory     lib/accel/parts
lib/accel/tracks     lib/accel/parts
lib/accel            lib/accel/net lib/accel/memory lib/accel/tracks lib/contract
lib/runtime/logic    lib/contract
lib/runtime/run      lib/runtime/logic lib/host
lib/runtime/sandbox  lib/host
lib/runtime/forecast lib/runtime/run
lib/runtime/guard    lib/runtime/forecast lib/runtime/sandbox
lib/runtime/api      lib/runtime/guard
lib/preload/services lib/contract
lib/preload/patch    lib/preload/services
lib/preload/stage    lib/preload/patch lib/host
lib/preload/rehearsal lib/preload/stage
lib/preload/functions lib/preload/rehearsal
lib/preload/trace    lib/preload/functions
lib/preload/systemc  lib/preload/trace
lib/preload          lib/preload/systemc
lib/native/world     lib/host
lib/native/agent     lib/native/world
lib/native/calls     lib/native/agent
lib/native           lib/native/calls
tools/io             lib/base
tools/arguments      tools/io lib/contract
tools/launch         tools/arguments
tools/wrap           tools/launch
tools/verify         tools/wrap
tools/sweep          tools/launch
tools/tune           tools/sweep lib/analysis
tools/native         tools/launch lib/native/world
tools                tools/verify tools/tune tools/native
demo/platform        demo/firmware
demo/jpeg            demo/firmware
demo/viewer          demo/platform demo/jpeg
demo/album           demo/viewer
demo/cli             demo/viewer lib/analysis lib/base
demo/systemc         demo/cli
'

# includes TREE: "USER USED" for each include, as modules.
includes() {
    local file name root
    cd "$1" || return
    grep -rE --include='*.[ch]' --include='*.cpp' '^#include "' lib tools demo |
        while IFS=':"' read -r file _ name _; do
            for root in "${file%/*}" lib tools demo; do
                [ "$root" = lib ] || [ "${root%%/*}" = "${file%%/*}" ] || continue
                if [ -f "$root/$name" ]; then echo "${file%.*} $root/${name%.*}" && break; fi
            done
        done
}

has_no_circle() {
    includes "$1" | tsort >/dev/null
}

keeps_to_the_layers() {
    includes "$1" | LAYERS=$LAYERS awk '
        function folder(module) { sub("/[^/]*$", "", module); return module }
        function may_use(user, used,    below, i) {
            for (i = split(uses[user], below); i > 0; i--)
                if (may_use(below[i], used)) return 1
            return user == used
        }
        BEGIN {
            for (i = split(ENVIRON["LAYERS"], lines, "\n"); i > 0; i--)
                if (split(lines[i], words) > 0) uses[words[1]] = substr(lines[i], length(words[1]) + 1)
        }
        !may_use(folder($1), folder($2)) { print $1 " may not include " $2; failed = 1 }
        END { exit failed || NR == 0 }'
}

test_no_modules_include_each_other_in_a_circle() {
    has_no_circle "$SOURCE"
}

test_each_folder_uses_only_those_below_it() {
    keeps_to_the_layers "$SOURCE"
}

# Others read it through a pointer to const, so the compiler keeps them from changing it.
test_shared_state_is_named_by_its_owner_alone() {
    local state
    grep -rhoE 'extern struct \w+ sf_\w+_state;' "$SOURCE/lib" | grep -oE '\w+_state' >states
    expect_text sf_run_state states
    while read -r state; do
        grep -rlw --include='*.[ch]' "$state" "$SOURCE/lib" | sed 's/\.[ch]$//' | sort -u >owners
        [ "$(wc -l <owners)" = 1 ] || fail "$state is named by: $(cat owners)"
    done <states
}

test_a_circle_and_a_reach_upwards_are_noticed() {
    mkdir -p lib/base lib/host tools demo
    touch lib/base/low.h
    echo '#include "base/low.h"' >lib/host/high.h
    has_no_circle .
    keeps_to_the_layers .
    echo '#include "host/high.h"' >lib/base/low.c
    if has_no_circle . || keeps_to_the_layers .; then fail "it passed"; fi
}

run_tests
