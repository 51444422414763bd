#!/bin/bash
# --change and --while, and the places that they name.
# shellcheck source=tests/support/looping.sh
. "$SOURCE/tests/support/looping.sh"

test_a_level_that_is_set_in_each_quantum() {
    for debug in -g0 -g; do
        use gcc -O2 "$debug"
        exact levels --slice run:2 --change set_line:2
    done
    expect_status 0 "$SPECFORK" run --mode checkpoint --slice run:2 --event set_line -- "$LOOPS" levels 1000
    expect_same expected out
    expect_text "use --change set_line:2" err
}

test_a_plain_store_by_each_kind_of_place() {
    local place
    for compiler in gcc clang; do
        use "$compiler" -O2 -g
        for place in core.irq.pending 'core -> irq' '1->irq.pending' 'cpus[0].irq' run:core.irq; do
            exact plain_store --slice run:2 --change "$place"
        done
    done
    use gcc -O2
    for place in '1->16/1&8' 1.0x10/4 cpus.16/4 due; do
        exact plain_store --slice run:2 --change "$place"
    done
}

test_a_field_that_another_function_changes() {
    use gcc -O2 -g
    exact poll_first --step step_polling:1 --change raise_irq:target.irq.pending
}

test_a_masked_interrupt_needs_while() {
    use gcc -O2 -g
    exact masked --slice run_masked:2 --while core.irq.pending
    expect_status 0 "$SPECFORK" run --mode checkpoint --slice run_masked:2 "${IRQ[@]}" -- "$LOOPS" masked 1000
    expect_different expected out
}

test_a_wrong_place_is_refused_with_a_remedy() {
    use gcc -O2 -g
    stops plain_store "near matches: pending" --slice run:2 --change core.irq.pendng
    stops plain_store "near matches: due" --slice run:2 --change duo
    stops plain_store "has 2 integer or pointer arguments" --slice run:2 --change 3
    stops plain_store "has 2 integer or pointer arguments" --slice run:3 --change due
    stops plain_store "that argument is a pointer" --slice run:1 --change due
    stops plain_store "beyond the array" --slice run:2 --change 'cpus[2]'
    stops plain_store "is not understood" --slice run:2 --change 'core.irq == 1'
    stops plain_store "so it is no integer" --slice run:2 --change due --clock cpus
    stops plain_store "it is a variable, which --change can watch" --slice run:2 --event due
    stops plain_store "name the function that runs for it too" --quantum budget --change due
    stops plain_store "none was named" --change due
    stops absolute_end "with --clock" --until run_until:2 --change due
    use gcc -O2
    stops plain_store "build with -g" --slice run:2 --change 1.irq
    stops plain_store "its size is unknown" --slice run:2 --change '1->16'
}

run_tests
