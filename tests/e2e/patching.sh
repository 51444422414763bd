#!/bin/bash
# Functions inside the executable, as compilers really make them.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

# build COMPILER FLAG...
build() {
    need "${1%% *}"
    $1 "$WRAPPED/driver.c" "$WRAPPED/model.c" -o sim "${@:2}"
}

compiled() {
    build "$@"
    wraps_exactly "${STEP[@]}" -- ./sim step
    wraps_exactly --quantum model_quantum --event model_raise:2 -- ./sim quantum
    expect_same off <(./sim quantum)
}

cxx() {
    need "$1"
    "$@" "$WRAPPED/cxx.cpp" -o sim
    wraps_exactly --step 'vp::Cpu<32>::run(unsigned int):2' --event raise:2 -- ./sim
    expect_text halfway lockstep
    refused "vp::Cpu<32>::run(char const*) at 0x" run --step run:2 --event raise -- ./sim
    refused "name it once" run --step 'run(const char *):2' --event 'Cpu<32>::run(char const*)' -- ./sim
}

prologue() {
    for protection in none full; do
        build "$CC" -O1 -DWITHOUT_RAISE "$WRAPPED/prologues.S" "-DCASE_$1" -fcf-protection=$protection
        if [ $# = 1 ]; then
            wraps_exactly "${STEP[@]}" -- ./sim step
            expect_same off <(./sim step)
        else
            refused "cannot patch 'model_raise' safely: $2" run "${STEP[@]}" -- ./sim step
        fi
    done
}

# gcc -O2 does this by itself where it sees that the function leaves the register alone.
test_a_caller_that_keeps_its_quantum_in_the_arguments_register() {
    cat >kept.c <<'END'
#include <stdio.h>
void event(void) { puts("event"); }
__asm__(".text; .type run, @function; run: mov %rdi, %rax; nop; nop; nop; nop; ret; .size run, .-run");
int main(void)
{
    long quantum = 1000, ran;
    __asm__("call run" : "+D"(quantum), "=a"(ran));
    event();
    printf("%ld of %ld\n", ran, quantum);
}
END
    $CC kept.c -o kept
    expect_status 0 "$SPECFORK" run --mode coupled --unchecked --slice run:1 --event event -- ./kept
    expect_same out <(printf 'event\n1 of 1000\n')
    refused "makes the same few calls" run --slice run:1 --event event -- ./kept
    expect_status 0 "$SPECFORK" run --mode coupled --unchecked --step run:1 --event event -- ./kept
    expect_same out <(printf 'event\n1000 of 1000\n')
}

test_a_stripped_program_by_debug_file_or_address() {
    build "$CC" -O2 -g
    local step raise
    step=0x$(nm sim | awk '$3 == "model_step" { print $1 }')
    raise=0x$(nm sim | awk '$3 == "model_raise" { print $1 }')
    objcopy --only-keep-debug sim sim.debug
    objcopy --strip-all --add-gnu-debuglink=sim.debug sim
    cksum sim >before
    wraps_exactly "${STEP[@]}" -- ./sim step
    echo another build >>sim.debug
    refused "the program is stripped" run "${STEP[@]}" -- ./sim step
    wraps_exactly --step "$step:2" --event "sim@$raise:2" -- env ./sim step
    refused "a function's first" run --step "$step:2" --event "$(printf 0x%x $((raise + 1)))" -- ./sim step
    expect_same before <(cksum sim)
}

test_a_special_copy_can_be_named() {
    cat >copy.c <<'END'
#include <stdio.h>
#include <stdlib.h>
static long now;
__attribute__((noipa)) void raise_irq(void) { printf("irq at %ld\n", now); }
__attribute__((noinline)) static void step(long unused, long n)
{
    const long before = now;
    now += n;
    if (now / 7001 != before / 7001)
        raise_irq();
}
int main(int argc, char **argv)
{
    for (int calls = 0; calls < 70000 && now < 70000; calls++)
        step(argc, atol(argv[1]));
}
END
    gcc -O2 -g copy.c -o copy
    local copy
    copy=$(nm copy | grep -o 'step\..*')
    refused "special copy of it, $copy" run --step step:2 --event raise_irq -- ./copy 1000
    expect_status 0 "$SPECFORK" run --step "$copy:1" --event raise_irq -- ./copy 1000
    expect_same out <(./copy 1)
    gcc -O0 copy.c -o copy
    refused "never for a length above 0" run --step step:2 --event raise_irq -- ./copy 0
}

test_an_inlined_function_is_refused() {
    build "$CC" -O2 -DINLINE_RAISE
    refused "cannot hook 'model_raise': it was inlined" run "${STEP[@]}" -- ./sim step
    build "$CC" -O2 -g -rdynamic -DINLINE_RAISE
    refused "cannot hook 'model_raise': it was inlined" run "${STEP[@]}" -- ./sim step
    refused "if it was inlined away" run --step advance:2 --event model_run -- ./sim step
}

test_inlining_into_a_function_that_is_never_called_does_no_harm() {
    cat >spare.c <<'END'
extern int model_pending;
void model_raise(int line, unsigned long when) { model_pending = line + !when; }
void unused(void) { model_raise(1, 0); }
END
    build "$CC" -O2 -g -DWITHOUT_RAISE spare.c
    wraps_exactly "${STEP[@]}" -- ./sim step
}

test_a_sanitized_program() {
    build "$CC" -O1 -fsanitize=address || skip "no AddressSanitizer"
    wraps_exactly "${STEP[@]}" -- setarch -R ./sim step
}

test_relinking_objects() {
    $CC -c -O2 "$WRAPPED/driver.c" "$WRAPPED/model.c" -DWITHOUT_RAISE
    $CC driver.o model.o "$WRAPPED/prologues.S" "$SOURCE/demo/examples/relink.c" -I"$SOURCE/include" \
        -Wl,--wrap=model_run,--wrap=model_raise -static "$BUILD/lib/.libs/libspecfork.a" -o sim
    wraps_exactly -- ./sim slice
}

for compiler in gcc clang; do
    for flags in -O0 -O2 -Os "-O0 -fcf-protection" "-O2 -fcf-protection" "-O2 -fno-pie -no-pie"; do
        run_test "$compiler $flags" compiled "$compiler $flags"
    done
done
run_test "C++ from g++" cxx g++ -O2
run_test "C++ from clang++" cxx clang++ -O2
for case in rip_relative short_branch call jump loop tiny_padded; do
    run_test "prologue: $case" prologue "$case"
done
run_test "prologue: tiny" prologue tiny "it is shorter than a jump"
run_test "prologue: jrcxz" prologue jrcxz "it begins with an instruction that cannot be moved"
run_test "prologue: loop_and_switch" prologue loop_and_switch "it jumps back into its first 5 bytes"
run_tests
