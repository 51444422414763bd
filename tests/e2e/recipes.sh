#!/bin/bash
# Where the flags for a simulator in C come from: specfork list, and recipes.
# shellcheck source=tests/support/looping.sh
. "$SOURCE/tests/support/looping.sh"

# proposes NAME FLAGS: the command that list prints has them, and is exact as a shell reads it.
proposes() {
    expect_status 0 "$SPECFORK" list -- "$LOOPS" "$1" 1000
    expect_text "specfork run $2" out
    sed -n 's/^specfork run /"$1" run --report report.json --mode lockstep /p' out >proposal
    expect_status 0 bash proposal "$SPECFORK"
    expect_same out <("$LOOPS" "$1" 1)
    expect_speculation
}

test_list_proposes_a_command() {
    for debug in -g -g0; do
        use gcc -O2 "$debug"
        proposes poll_first "--step step_polling:1 --event raise_irq"
        proposes second_follows "--slice run:2 --event raise_irq"
        proposes poll_first_overshoot "--slice run_coarse:1 --event raise_irq"
        proposes counts_whole_steps "--step step:1 --event raise_irq"
    done
    use gcc -O2 -g
    proposes plain_store "--slice run:2 --change 1.irq.pending"
}

test_list_finds_a_time_and_reaches_through_a_script() {
    build_shared -g
    expect_status 0 "$SPECFORK" list -- sh -c './driver step'
    expect_text "specfork run --step model_step:2 --event model_raise:2 " out
    expect_text " -- sh -c './driver step'" out
}

test_list_ends_an_endless_run_and_says_why_nothing_will_do() {
    build_shared
    expect_status 0 "$SPECFORK" list -- ./driver slice 1000000000000000
    expect_text "--slice model_run:2 --event model_raise" out
    use gcc -O2
    refused "'timer_calls' counts the calls" list -- "$LOOPS" timer_counts_calls 1000
    refused "came from outside 'run'" list -- "$LOOPS" counts_calls 1000
    refused "If the length is in a variable" list -- "$LOOPS" sets_a_timer 1000
    refused "coupled already" list -- "$LOOPS" poll_first 1
    strip "$LOOPS" -o stripped
    refused "if it is stripped" list -- ./stripped poll_first 1000
}

test_a_recipe_as_people_save_it() {
    use gcc -O2 -g
    printf '# specfork recipe 1\n--slice run:2  # the CPU\n\n--change core->irq\n--ignore ^none\n' >usual
    printf 'slice = run:2\nChange: core -> irq' >bare
    printf -- '--slice=run:2 \\\n  --unchecked --change "core->irq" \\\n' >pasted
    printf '\xe2\x80\x93slice\xc2\xa0run:2\n\xe2\x80\x94change \xe2\x80\x98core->irq\xe2\x80\x99\n' >typeset
    sed 's/$/\r/' usual | iconv -t UTF-16 >windows
    for recipe in usual bare pasted typeset windows; do
        exact plain_store --recipe "$recipe"
    done
    expect_status 0 "$SPECFORK" verify --recipe usual -- "$LOOPS" plain_store '{quantum}'
}

test_flags_add_to_a_recipe_and_its_files_lie_beside_it() {
    use gcc -O2
    mkdir shared
    printf 'step step_polling:1\nmode off\nhints saved\n' >shared/recipe
    expect_status 0 "$SPECFORK" run --step step_polling:1 "${IRQ[@]}" --save-hints shared/saved -- "$LOOPS" poll_first 1000
    expect_status 0 "$SPECFORK" run --recipe shared/recipe "${IRQ[@]}" -- "$LOOPS" poll_first 1000
    expect_text "mode off" err
    expect_same out <("$LOOPS" poll_first 1)
}

test_a_bad_recipe_is_refused_by_its_line() {
    bad() {
        printf '# a comment\n%s\n' "$1" >recipe
        refused "recipe:2: $2" run --recipe recipe -- true
    }
    bad "# specfork recipe 2" "this recipe has a newer format"
    bad "--stpe run:2" "'stpe' is no flag"
    bad "--step" "--step needs a value"
    bad "--strict yes" "--strict takes no value"
    bad "--step run:13" "'run:13' is not a value of --step"
    bad "--event 'raise" "a quote is left open"
    bad "--report file" "--report writes a file"
    bad "./simulator" "this is no flag"
    refused "cannot read the recipe 'absent'" run --recipe absent -- true
}

run_tests
