#include "native/describe.h"

#include "base/compiler.h"
#include "io/memory.h"
#include "native/world/world.h"

#include <stdlib.h>
#include <string.h>

#define MOST_SHOWN 5
#define NAMED(call) [SYS_##call] = (#call "()")

/* Those that can wait. */
static const char *const names[] = {
    NAMED(read),
    NAMED(readv),
    NAMED(preadv2),
    NAMED(write),
    NAMED(writev),
    NAMED(pwritev2),
    NAMED(open),
    NAMED(openat),
    NAMED(openat2),
    NAMED(creat),
    NAMED(close),
    NAMED(ioctl),
    NAMED(poll),
    NAMED(ppoll),
    NAMED(select),
    NAMED(pselect6),
    NAMED(epoll_wait),
    NAMED(epoll_pwait),
    NAMED(epoll_pwait2),
    NAMED(accept),
    NAMED(accept4),
    NAMED(connect),
    NAMED(recvfrom),
    NAMED(recvmsg),
    NAMED(recvmmsg),
    NAMED(sendto),
    NAMED(sendmsg),
    NAMED(sendmmsg),
    NAMED(sendfile),
    NAMED(splice),
    NAMED(vmsplice),
    NAMED(tee),
    NAMED(futex),
    NAMED(wait4),
    NAMED(waitid),
    NAMED(pause),
    NAMED(rt_sigsuspend),
    NAMED(rt_sigtimedwait),
    NAMED(nanosleep),
    NAMED(clock_nanosleep),
    NAMED(flock),
    NAMED(fcntl),
    NAMED(semop),
    NAMED(semtimedop),
    NAMED(msgrcv),
    NAMED(msgsnd),
    NAMED(mq_timedreceive),
    NAMED(mq_timedsend),
    NAMED(io_getevents),
    NAMED(vfork),
    NAMED(clone),
};

const char *describe_call(long number)
{
    static char text[48];
    if ((size_t)number < SF_COUNT(names) && names[number])
        return names[number];
    (void)snprintf(text, sizeof text, "system call %ld", number);
    return text;
}

char *describe_waits(void)
{
    char *text = NULL;
    FILE *const stream = open_text(&text, &(size_t){0});
    unsigned count = 0;
    FOR_EACH_TASK (task) {
        if (task->state == TASK_FREE || count++ >= MOST_SHOWN)
            continue;
        char *const name = printable_text(task->name, strnlen(task->name, sizeof task->name));
        (void)fprintf(stream, "%s%d (%s) in %s", count > 1 ? ", " : "", task->tid, name,
                      describe_call(task->call));
        free(name);
    }
    if (count > MOST_SHOWN)
        (void)fprintf(stream, " and %u more", count - MOST_SHOWN);
    (void)fclose(stream);
    return text;
}
