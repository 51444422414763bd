/* RLIMIT_CPU for a backup that sleeps. The kernel counts each process by itself, so the limit would
 * never be reached. */
#ifndef SF_CPU_LIMIT_H
#define SF_CPU_LIMIT_H

/* Adds what this leader has used since the last call, and does what the kernel does at the limit.
 */
void sf_cpu_limit_charge(int leader_pid);

#endif
