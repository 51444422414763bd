/* Processor time belongs to a process, so a simulator whose state moves between processes would see
 * it jump back. This replaces the C library's clock() with one that goes on from its last reading.
 */
#ifndef SF_CPU_CLOCK_H
#define SF_CPU_CLOCK_H

/* No other thread may be running. */
void sf_cpu_clock_take_over(void);

/* Takes a reading, if it was taken over. Call it before the state moves to another process. */
void sf_cpu_clock_note(void);

/* In a child of the simulator, whose time begins at 0. */
void sf_cpu_clock_restart(void);

#endif
