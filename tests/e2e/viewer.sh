#!/bin/bash
# specfork-demo accel, as its manual describes it.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

ACCEL=("$BUILD/specfork-demo" accel)

# picture WIDTH HEIGHT CJPEG_OPTION...
picture() {
    need cjpeg
    { printf 'P6 %d %d 255\n' "$1" "$2" && seq 999999 | head -c $(($1 * $2 * 3)); } | cjpeg "${@:3}"
}

# exact ARGUMENT...: eager never calls specfork.
exact() {
    local mode
    "${ACCEL[@]}" --sync eager "$@" >expected
    expect_text "late interrupts: 0" expected
    for mode in lazy hybrid; do
        expect_status 0 "${ACCEL[@]}" --sync "$mode" "$@"
        expect_different <(grep hash expected) <(grep hash out)
        expect_different <(grep "^late" expected) <(grep "^late" out)
    done
    for mode in auto "${GUARDS[@]}"; do
        SPECFORK_MODE=$mode SPECFORK_REPORT=report.json expect_status 0 "${ACCEL[@]}" --sync exact "$@"
        expect_same expected out
    done
    expect_field missed -eq 0
    expect_field forks -gt 0
    expect_field coupled_ticks -lt $(($(field ticks) / 4))
}

test_the_pictures_that_it_makes_are_exact() {
    exact --filter 5 --pictures 10
    exact --filter 0 --link 4ns --requests 1 --quantum 7us --pictures 3
}

test_a_job_that_ends_within_its_first_quantum_is_rolled_back() {
    picture 40 30 >small.jpg
    exact --pictures 30 --filter 50 small.jpg
    expect_speculation
    SPECFORK_MODE=off expect_status 0 "${ACCEL[@]}" --pictures 30 --filter 50 small.jpg
    expect_different expected out
}

test_a_bad_image_is_a_status_for_the_driver() {
    need jq
    picture 64 48 -optimize >good.jpg
    head -c 500 good.jpg >cut.jpg
    : >empty.jpg
    picture 64 48 -progressive >progressive.jpg
    picture 64 48 -sample 2x1 >sampled.jpg
    picture 64 48 -restart 1 >restarts.jpg
    picture 64 48 -arithmetic >arithmetic.jpg
    perl -0777 -pe 's/(\xff\xc0...)..../$1\xf0\x00\xf0\x00/s' good.jpg >huge.jpg
    local images=(cut.jpg empty.jpg /bin/sh {progressive,sampled,restarts,arithmetic,huge}.jpg /dev/zero good.jpg)
    expect_status 0 "${ACCEL[@]}" --json "${images[@]}"
    expect_same <(jq -r '[.images[].status] | join(",")' out) \
        <(echo "broken,broken,broken,unsupported,unsupported,unsupported,unsupported,too large,too large,ok")
    expect_same <(jq -c '[.late, .hash]' out) <("${ACCEL[@]}" --sync eager --json "${images[@]}" | jq -c '[0, .hash]')
    expect_status 0 "${ACCEL[@]}" progressive.jpg <(cat good.jpg)
    expect_text "progressive.jpg: unsupported: the decoder needs one baseline scan" out
    expect_text ": ok, 64x48" out
}

refused() {
    expect_status 2 "${ACCEL[@]}" "${@:2}"
    expect_text "$1" err
    [ ! -s out ]
}

test_bad_options_are_refused_with_a_remedy() {
    refused "use one of: eager, lazy, hybrid, exact" --sync soon
    refused "'absent.jpg': No such file" absent.jpg
    refused "'.': Is a directory" .
    refused "give at most 1ms" --link 1s
    refused "from 0 to 100" --filter 101
    refused "give --dot another file" --dot absent/net.dot
}

test_the_net_is_drawn() {
    need dot
    expect_status 0 "${ACCEL[@]}" --pictures 1 --filter 0 --dot net.dot
    dot -Tplain net.dot >drawn
    expect_text "4800 firings" drawn
    [ "$(grep -c '^edge' drawn)" = 19 ]
}

test_the_experiment_compares_the_modes_and_the_links() {
    expect_status 0 "$BUILD/specfork-demo" experiment accel --time 10ms --repeats 1 --csv table.csv
    [ "$(grep -cE '^(lazy|hybrid) .*wrong' out) $(grep -c wrong out)" = "4 4" ]
    # With one open request, each step to a shorter link gains.
    awk -F, '$1 == "link" && $5 == 1 { print $4, $7 }' table.csv >decoding
    [ "$(sort -k2,2nr -u decoding | cut -d' ' -f1 | xargs)" = "400 100 4" ]
    need gnuplot
    expect_text "</svg>" accel-link.svg
}

run_tests
