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

refused() {
    expect_status 2 "$DEMO" "${@:2}"
    expect_text "$1" err
    [ ! -s out ]
}

test_own_firmware_with_wfi() {
    build_firmware
    exact 7 --interval 0.2ms own.elf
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
    refused "raise --ram" --hot 4MiB
    refused "try 'specfork-demo --help'" --speed
    SPECFORK_MODE=fast refused "'fast' is not a value of SPECFORK_MODE"
}

test_the_experiment_gives_a_table_and_csv() {
    expect_status 0 "$DEMO" experiment --time 11ms --csv table.csv
    expect_text "cut short at 10ms" out
    grep -qE '^1000000,lockstep 10us,10000,11000000,[0-9.]+,[0-9.]+,11,0,11,1,0$' table.csv
    grep -qE '^1000000,plain 10us,10000,11000000,[0-9.]+,1.0000,11,11,0,0,0$' table.csv
    [ ! -s err ]
}

for arrivals in periodic poisson bursts reactive; do
    run_test "$arrivals arrivals are exact" exact 0 --time 4ms --interval 200us --arrivals "$arrivals"
done
run_tests
