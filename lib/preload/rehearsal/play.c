#include "preload/rehearsal/play.h"

#include <setjmp.h>

struct play *play;
struct play_counts *play_counts;
struct registers *play_registers;
static jmp_buf hook;

void play_direct(void (*direct)(void))
{
    if (_setjmp(hook) == 0)
        direct();
}

void play_in_person(const struct play *script)
{
    static struct play current;
    current = *script;
    play = &current;
    *play_counts = (struct play_counts){0};
    _longjmp(hook, 1);
}

enum stage_end play_run(const struct play *script)
{
    if (stage_fork())
        play_in_person(script);
    return stage_tally->end;
}
