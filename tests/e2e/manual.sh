#!/bin/bash
# The manual says what the product does.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

# Each command of the tutorial's console blocks goes into a file, and what it shows into another.
split_tutorial() {
    awk '/^```/ { is_console = $0 == "```console"; next }
        is_console && /^\$ / { step = sprintf("%02d", step + 1); print substr($0, 3) >(step ".command"); printf "" >(step ".shown"); next }
        is_console { print >(step ".shown") }' "$SOURCE/docs/tutorial.md"
}

# Three dots stand for any text. Times and shares differ from run to run, and so does their order.
as_pattern() {
    sed -E -e 's/[][(){}.*+?^$|\\]/\\&/g' -e 's/\\\.\\\.\\\./.*/g' \
        -e 's/[0-9]+\\\.[0-9]+/[0-9.]+/g' -e 's/[0-9]+%/[0-9]+%/g' -e 's/ +/ +/g' -e 's/^ \+/ */'
}

test_the_tutorials_commands_do_what_it_shows() {
    local command pattern
    if [ ! -x "$BUILD/specfork" ] || ! pkg-config --exists systemc; then skip "it needs the command and SystemC"; fi
    mkdir steps
    (cd steps && split_tutorial)
    [ -e steps/08.command ]
    ln -s "$SOURCE/demo" demo
    for command in steps/*.command; do
        PATH=$BUILD:$PATH timeout 120 bash -o pipefail "$command" >printed 2>&1 || fail "$(cat "$command" printed)"
        while read -r pattern; do
            grep -qE -- "^$pattern" printed || fail "$(cat "$command") did not show '$pattern', but: $(cat printed)"
        done < <(as_pattern <"${command%.command}.shown")
    done
    expect_same <(./vp 0) exact.txt
    expect_different <(./vp 10000) exact.txt
}

messages_without_a_row() {
    find "$SOURCE/lib" "$SOURCE/tools" -name '*.[ch]' -exec perl "$SOURCE/tests/support/messages.pl" "$1" {} +
}

test_each_message_has_a_row_and_each_row_a_message() {
    need perl
    expect_same /dev/null <(messages_without_a_row "$SOURCE/docs/messages.md")
    sed 's/time went backwards/time went sideways/' "$SOURCE/docs/messages.md" >changed.md
    messages_without_a_row changed.md >found
    expect_text "no message says: time went sideways" found
    expect_text "no row has: time went backwards" found
}

anchors() {
    sed -n 's/^#\{1,\} //p' "$1" | tr '[:upper:] ' '[:lower:]-' | tr -cd 'a-z0-9_\n-'
}

test_every_link_leads_somewhere() {
    local page link file
    for page in "$SOURCE"/README.md "$SOURCE"/docs/*.md; do
        while read -r link; do
            file=$(dirname "$page")/${link%#*}
            [ -n "${link%#*}" ] || file=$page
            [ -e "$file" ] || fail "$page: there is no $link"
            [[ $link != *#* ]] || anchors "$file" | grep -qxF -- "${link#*#}" || fail "$page: there is no $link"
        done < <(grep -oE '\]\([^):]+\)' "$page" | tr -d '])(')
    done
    for page in "$SOURCE"/docs/*.md; do expect_text "(docs/${page##*/})" "$SOURCE/README.md"; done
}

run_tests
