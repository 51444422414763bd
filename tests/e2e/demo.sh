#!/bin/bash
# specfork-demo, as its manual describes it.
# shellcheck source=tests/support/lib.sh
. "$SOURCE/tests/support/lib.sh"

DEMO=$BUILD/specfork-demo

# exact STATUS ARGUMENT...
exact() {
    local mode
    for mode in plain coupled "${GUARDS[@]}"; do
        SPECFORK_REPORT=report.json expect_status "$1" "$DEMO" --mode "$mode" "${@:2}"
        mv out "$mode"
        case $mode in plain | coupled) continue ;; esac
        expect_same coupled "$mode"
        expect_speculation
    done
    expect_text "late interrupts: 0" coupled
    expect_different <(grep hash coupled) <(grep hash plain)
    expect_different <(grep late coupled) <(grep late plain)
}

build_firmware() {
    need riscv64-unknown-elf-gcc
    riscv64-unknown-elf-gcc -march=rv32im_zicsr -mabi=ilp32 -O2 -ffreestanding -nostdlib -e reset \
        -Wl,-Ttext=0x80000000 -I"$SOURCE/demo" "$SOURCE/tests/programs/own_firmware.c" -o own.elf "$@"
}

expect_plots() {
    need gnuplot
    [ ! -s err ]
    for plot in "$@"; do expect_text "</svg>" "$plot.svg"; done
}

refused() {
    expect_status 2 "$DEMO" "${@:2}"
    expect_text "$1" err
    [ ! -s out ]
}

test_own_firmware_with_wfi() {
    build_firmware
    exact 7 --interval 0.2ms own.elf
}

test_the_manual_builds_firmware_with_picolibc() {
    need riscv64-unknown-elf-gcc
    riscv64-unknown-elf-gcc --specs=picolibc.specs -E - </dev/null >/dev/null || skip "picolibc is not installed"
    cp "$SOURCE/demo/examples/hello_firmware.c" .
    sed -n '/^riscv64/,/^\.fi/{/^\.fi/d; s/\\-/-/g; s/\\e$/\\/; p}' "$SOURCE/man/specfork-demo.1" >build.sh
    sh -e build.sh
    expect_status 0 "$DEMO" hello.elf
    expect_text "hello from hart 0" out
    refused "$(grep -oE -e '-march=.*ilp32' build.sh)" build.sh
}

test_the_firmware_with_a_scheduler() {
    exact 0 --rtos --time 12ms --quantum 100us
    "$DEMO" --rtos --time 300ms --mode plain --quantum 0 >unwrapped
    SPECFORK_REPORT=report.json expect_status 0 "$DEMO" --rtos --time 300ms --mode checkpoint
    expect_same unwrapped out
    expect_speculation
    expect_field rewinds -gt 200
    refused "two firmwares" --rtos own.elf
}

test_bad_firmware_is_refused_by_name() {
    build_firmware
    for size in 20 60 200 4100; do
        head -c "$size" own.elf >cut.elf
        refused "truncated" cut.elf
        expect_text "'cut.elf'" err
    done
    echo "some text" >text.elf
    refused "'text.elf' is not an ELF file" text.elf
    refused "'/bin/sh' is not for 32-bit" /bin/sh
    refused "'absent.elf': No such file" absent.elf
    refused "'.' is not a regular file" .
    build_firmware -march=rv32imc_zicsr
    refused "compressed" own.elf
    build_firmware -Wl,-Ttext=0x80100000
    refused "'own.elf' is too large" own.elf
    build_firmware -Wl,-Ttext=0x10000
    refused "below the memory" own.elf
}

test_bad_options_are_refused_with_a_remedy() {
    refused "it has no unit; give a time such as" --time 5
    refused "not a whole number of ticks" --quantum 0.5ns
    refused "use one of: periodic" --arrivals often
    refused "multiple of 4KiB" --ram 3GiB
    refused "give 10us to 4s" --sharing 1us
    refused "leave out --threads" --mode dynamic --threads 2
    refused "raise --ram" --hot 4MiB
    refused "try 'specfork-demo --help'" --speed
    SPECFORK_MODE=fast refused "'fast' is not a value of SPECFORK_MODE"
}

test_the_experiment_gives_a_table_and_csv() {
    expect_status 0 "$DEMO" experiment --time 11ms --csv table.csv
    expect_text "cut short at 10ms" out
    grep -qE '^1000000,lockstep 10us,10000,11000000,[0-9.]+,[0-9.]+,11,0,11,1,0$' table.csv
    grep -qE '^1000000,plain 10us,10000,11000000,[0-9.]+,1.0000,11,11,0,0,0$' table.csv
    grep -qE '^1000000,auto 10us,.*,11,0,[0-9]+,1,0$' table.csv
    expect_plots paper-wall paper-errors
}

test_cores_interrupt_each_other_exactly() {
    exact 0 --time 3ms --cores 3 --ipi 300us --timers 4 --interval 0
    expect_status 0 "$DEMO" --mode relevance --time 3ms --cores 3 --ipi 300us --timers 4 --interval 0
    expect_different <(grep hash coupled) <(grep hash out)
}

# shares_exactly STATUS ARGUMENT...: in turn and on threads, against the demo without specfork.
shares_exactly() {
    local threads
    expect_status "$1" "$DEMO" "${@:2}" --mode plain --quantum 0
    mv out unwrapped
    expect_status "$1" "$DEMO" "${@:2}" --mode plain
    expect_different unwrapped out
    for threads in 1 2 4; do
        SPECFORK_PRIVATE_EAGER_POOL=1 SPECFORK_REPORT=report.json \
            expect_status "$1" "$DEMO" "${@:2}" --mode checkpoint --threads "$threads"
        expect_same unwrapped out
        expect_speculation
        expect_field conflicts -gt 0
    done
    expect_field parallel_quanta -gt 50
}

test_cores_share_a_lock_and_a_ring_exactly() {
    shares_exactly 0 --time 30ms --cores 2 --sharing 1ms --quantum 100us
    expect_text "messages: " out
    shares_exactly 0 --time 10ms --cores 5 --sharing 2ms --ipi 1ms --interval 700us --timers 2
    expect_status 0 "$DEMO" --time 10ms --cores 2 --sharing 1ms --mode plain --threads 2 --json
    expect_field messages -gt 10 out
}

test_own_firmware_on_several_cores() {
    need riscv64-unknown-elf-gcc
    riscv64-unknown-elf-gcc -march=rv32ima_zicsr -mabi=ilp32 -O2 -ffreestanding -nostdlib -e reset \
        -Wl,-N,--no-relax,-Ttext=0x80000000 -I"$SOURCE/demo" "$SOURCE/tests/programs/smp_firmware.c" -o smp.elf
    shares_exactly 5 --cores 4 --interval 0 --quantum 50us smp.elf
}

test_the_parallel_experiment() {
    expect_status 0 "$DEMO" experiment parallel --time 25ms --repeats 1 --csv table.csv
    [ "$(grep -cE '^exact,[12],[0-9]+,measured,.*,0.00,1$' table.csv)" = 14 ]
    grep -qE '^plain,1,1000000,measured,.*,0$' table.csv
    [ "$(grep -cE '^(plain|exact),(4|8|16|32|64),100000,forecast,' table.csv)" = 10 ]
    expect_text "Forecast, not measured" out
    need gnuplot
    for plot in parallel-{speed,error,forecast}; do expect_text "</svg>" "$plot.svg"; done
}

test_the_relevance_experiment() {
    expect_status 0 "$DEMO" experiment relevance --time 60ms --csv -
    # Queued events alone: the dynamic quantum is exact. With IPIs, only specfork is.
    grep -qE '^1,dynamic,.*,0,0,0.00,0,1$' out
    grep -qE '^1,relevance,.*,0,0,0.00,0,1$' out
    grep -qE '^6,relevance,.*,[1-9][0-9]*,[0-9.]+,[0-9]+,0$' out
    [ "$(grep -cE '^[1246],specfork,.*,0,0,0.00,0,1$' out)" = 4 ]
    expect_plots relevance-speed relevance-delay
}

test_the_quantum_and_sampling_experiments() {
    expect_status 0 "$DEMO" experiment quantum --time 2ms --repeats 1 --csv table.csv
    [ "$(grep -c ',1$' table.csv) $(grep -c ',0$' table.csv)" = "3 7" ]
    expect_status 0 "$DEMO" experiment sampling --time 100ms --csv table.csv
    [ "$(cut -d, -f1 table.csv | xargs)" = "method full sampling window at 0 window at 1/3 window at 2/3" ]
    expect_plots quantum sampling
}

test_the_sampled_interval_holds_the_full_runs_value() {
    expect_status 0 "$DEMO" sample --time 300ms --full --json
    mv out full
    expect_status 0 "$DEMO" sample --time 300ms --samples 40 --target 8 --json
    expect_field passes -gt 1 out
    awk -v full="$(field ipc full)" -v ipc="$(field ipc out)" -v width="$(field half_width out)" \
        -v useful="$(field useful_ipc out)" \
        'BEGIN { exit !((ipc - full) ^ 2 <= width ^ 2 && width <= 0.08 * ipc && useful < 0.8 * ipc) }'
}

test_sampling_works_together_with_speculation() {
    local mode sample=("$DEMO" sample --time 30ms --interval 300us --samples 30 --target 90)
    for mode in plain coupled lockstep checkpoint; do
        expect_status 0 "${sample[@]}" --quantum 10us --mode "$mode" --json
        sed 's/"wall_s.*//' out >"$mode"
    done
    expect_same coupled lockstep
    expect_same coupled checkpoint
    expect_different coupled plain
}

test_fault_injection_in_branches() {
    local mode
    for mode in off coupled auto checkpoint lockstep; do
        SPECFORK_MODE=$mode SPECFORK_REPORT=report.json expect_status 0 "$BUILD/demo/examples/inject" 200 "$mode"
        mv out "$mode/summary"
    done
    expect_speculation
    for mode in auto checkpoint lockstep; do expect_same coupled "$mode"; done
    expect_different coupled off
    expect_text "70 masked, 128 wrong, 1 crashed, 1 hung" lockstep/summary
    expect_text "case 7 ends" lockstep/7/stdout
}

for arrivals in periodic poisson bursts reactive; do
    run_test "$arrivals arrivals are exact" exact 0 --time 4ms --interval 200us --arrivals "$arrivals"
done
run_tests
