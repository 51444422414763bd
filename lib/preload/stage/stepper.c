#include "preload/stage/stepper.h"

#include "preload/stage/regions.h"
#include "preload/stage/stage.h"

#define TRAP_FLAG 0x100

static void (*volatile step_callback)(const greg_t *registers);
static void (*breakpoint_callback)(unsigned char *address);
static volatile bool is_paused;

static void on_trap(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    greg_t *const registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (info->si_code == SI_KERNEL && breakpoint_callback)
        breakpoint_callback((unsigned char *)--registers[REG_RIP]);
    else if (!step_callback || is_paused)
        registers[REG_EFL] &= ~(greg_t)TRAP_FLAG;
    else if (regions_at((uintptr_t)registers[REG_RIP]).owner != REGION_SPECFORK)
        step_callback(registers);
}

void stepper_set(void (*on_step)(const greg_t *registers))
{
    step_callback = on_step;
    stage_handle(SIGTRAP, on_trap);
}

void stepper_catch_breakpoints(void (*on_breakpoint)(unsigned char *address))
{
    breakpoint_callback = on_breakpoint;
}

void stepper_pause(void)
{
    is_paused = true;
}

void stepper_resume(void)
{
    is_paused = false;
    if (step_callback) /* the push must spare the red zone */
        __asm__ volatile("lea -128(%%rsp), %%rsp; pushfq; orq %0, (%%rsp); popfq;"
                         "lea 128(%%rsp), %%rsp"
                         :
                         : "i"(TRAP_FLAG)
                         : "memory");
}
