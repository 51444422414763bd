/* Threads and their calls, for messages. */
#ifndef TOOLS_DESCRIBE_H
#define TOOLS_DESCRIBE_H

/* It lasts until the next call. */
const char *describe_call(long number);

/* Who waits in what. It needs the lock. To be freed. */
char *describe_waits(void);

#endif
