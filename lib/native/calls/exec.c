#include "native/calls/exec.h"

#include "host/proc.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/stand_ins.h"
#include "native/world/lock.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define PRELOAD "LD_PRELOAD="
#define WORLD WORLD_VARIABLE "="
#define ON_STACK 512 /* words */

static const char *find_value(char *const *environment, const char *prefix)
{
    const char *value = NULL;
    for (size_t i = 0; environment && environment[i]; i++) {
        const char *const found = sf_proc_after(environment[i], prefix);
        value = found ? found : value;
    }
    return value;
}

/* `room` gets the environment with our two variables, as `env -i` or a script may drop them. */
static char **complete(char *const *given, size_t count, const char *preload, char **room)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (!sf_proc_after(given[i], PRELOAD) && !sf_proc_after(given[i], WORLD))
            room[kept++] = given[i];
    }
    char *text = room[kept++] = (char *)(room + count + 3);
    text = stpcpy(stpcpy(text, WORLD), world->path) + 1;
    room[kept++] = text;
    text = stpcpy(stpcpy(text, PRELOAD), preload);
    if (!strstr(preload, world->preload))
        (void)stpcpy(stpcpy(text, *preload ? ":" : ""), world->preload);
    room[kept] = NULL;
    return room;
}

static void announce(const char *program)
{
    struct process *const process = &world->processes[self.local->process];
    lock();
    process->exec_task = program ? task_number(self.task) : -1;
    process->exec_cpu = real_clock(CLOCK_THREAD_CPUTIME_ID);
    (void)snprintf(process->program, sizeof process->program, "%s", program ? program : "");
    world_unlock();
}

/* It keeps the turn, and the tick stays blocked, until the new program has checked in. */
static long execute(const struct sf_call *call)
{
    const char *const path = (const char *)call->args[call->number == SYS_execve ? 0 : 1];
    if (!path)
        return -EFAULT;
    take_turn();
    stand_ins_note_exec();
    announce(*path ? path : "a program given by descriptor");
    const long result = pass_on(call);
    announce(NULL);
    return result;
}

long call_exec(const struct sf_call *call)
{
    const size_t argument = call->number == SYS_execve ? 2 : 3;
    char *const *const given = (char *const *)call->args[argument];
    const char *preload = find_value(given, PRELOAD);
    const char *const path = find_value(given, WORLD);
    if (preload && strstr(preload, world->preload) && path && strcmp(path, world->path) == 0)
        return execute(call);

    size_t count = 0;
    while (given && given[count])
        count++;
    preload = preload ? preload : "";
    const size_t size = (count + 3) * sizeof(char *) + sizeof WORLD + strlen(world->path) +
                        sizeof PRELOAD + strlen(preload) + 1 + strlen(world->preload);
    /* After vfork(), a mapping would be left behind in the parent. */
    char *on_stack[ON_STACK];
    const long room = size <= sizeof on_stack
                          ? (long)on_stack
                          : sf_syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE,
                                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room < 0)
        return -ENOMEM;
    struct sf_call changed = *call;
    changed.args[argument] = (long)complete(given, count, preload, (char **)room);
    const long result = execute(&changed);
    if (size > sizeof on_stack)
        sf_syscall(SYS_munmap, room, size);
    return result;
}
