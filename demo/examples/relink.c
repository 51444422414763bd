/* For object files without sources. The linker sends calls between them here:
 *
 *   cc *.o relink.c -Wl,--wrap=model_run,--wrap=model_raise $(pkg-config --cflags --libs specfork)
 */
#include <specfork.h>

uint64_t __real_model_run(void *cpu, uint64_t ticks);
uint64_t __wrap_model_run(void *cpu, uint64_t ticks);
void __real_model_raise(int line, uint64_t when);
void __wrap_model_raise(int line, uint64_t when);

uint64_t __wrap_model_run(void *cpu, uint64_t ticks)
{
    static uint64_t now;
    if (now == 0)
        specfork_start(NULL);
    const uint64_t done = __real_model_run(cpu, specfork_quantum(now, ticks));
    now += done;
    return done;
}

void __wrap_model_raise(int line, uint64_t when)
{
    specfork_event(when);
    __real_model_raise(line, when);
}
