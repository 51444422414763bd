#include "machine.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <unicorn/unicorn.h>

#define CODE 0x10000

struct machine {
    uc_engine *unicorn;
    uint32_t pc;
    bool pending;
    uint64_t raised_at;
};

static void check(uc_err error)
{
    if (error != UC_ERR_OK)
        errx(1, "Unicorn: %s", uc_strerror(error));
}

struct machine *machine_create(void)
{
    static const uint32_t program[] = {
        0x00150513, /* loop: addi a0, a0, 1 */
        0x00559613, /*       slli a2, a1, 5 */
        0x00c585b3, /*       add  a1, a1, a2 */
        0x00a5c5b3, /*       xor  a1, a1, a0 */
        0xff1ff06f, /*       j    loop */
    };
    static struct machine machine = {.pc = CODE};
    check(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &machine.unicorn));
    check(uc_mem_map(machine.unicorn, CODE, 4096, UC_PROT_ALL));
    check(uc_mem_write(machine.unicorn, CODE, program, sizeof program));
    return &machine;
}

/* In place of a handler, the host disturbs the program's sum. */
static void take_interrupt(struct machine *machine)
{
    uint32_t sum = 0;
    check(uc_reg_read(machine->unicorn, UC_RISCV_REG_A1, &sum));
    printf("interrupt of %" PRIu64 " taken at pc %x with sum %08x\n", machine->raised_at,
           machine->pc, sum);
    sum = ~sum;
    check(uc_reg_write(machine->unicorn, UC_RISCV_REG_A1, &sum));
    machine->pending = false;
}

uint64_t machine_run(struct machine *machine, uint64_t count)
{
    if (machine->pending)
        take_interrupt(machine);
    check(uc_emu_start(machine->unicorn, machine->pc, 0, 0, count));
    check(uc_reg_read(machine->unicorn, UC_RISCV_REG_PC, &machine->pc));
    return count;
}

void machine_interrupt(struct machine *machine, uint64_t when)
{
    machine->pending = true;
    machine->raised_at = when;
}
