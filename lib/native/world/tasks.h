/* How tasks and processes come, wait and go. All of it needs the lock, and then schedule(). */
#ifndef NATIVE_TASKS_H
#define NATIVE_TASKS_H

#include "native/world/world.h"

/* Each fails the world if there is no room, and returns -1 or NULL. A new task is blocked. */
int process_add(int pid);
struct task *task_add(int process);

/* -1 if it is not there. */
int process_find(int pid);
void process_remove(int process);

/* After exec() or death: all its tasks but `survivor` go, and its parent goes on from vfork(). */
void process_clear(int process, const struct task *survivor);
void process_release_parent(int process);
void task_remove(struct task *task);

/* Until its deadline, a futex or one of its topics. */
void task_block(struct task *task);

/* Ends its wait at this time, unless it ends earlier. */
void task_wake_at(struct task *task, uint64_t time);

/* Lets it go on from its own time, with a core. */
void task_resume(struct task *task);

/* Those that wait for any of the topics look again at this time. `process` may be NOBODY: all. */
void tasks_stir(uint64_t topics, int process, uint64_t time);
void task_stir(struct task *task, uint64_t time);

void task_send_away(struct task *task, enum reach reach);

/* `info` lacks only the signal's number. */
void target_signal(const struct target *target, siginfo_t *info, uint64_t time);

#endif
