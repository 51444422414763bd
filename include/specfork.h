/* specfork: exact temporal decoupling by speculation. See specfork(7).
 *
 * The rule: the tick of every reported event is simulated in a quantum of its own.
 * Time is in the simulator's own ticks. No call changes errno or writes to stdout. */
#ifndef SPECFORK_H
#define SPECFORK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For specfork_event(): the event happened somewhere in the current quantum. */
#define SPECFORK_WHEN_UNKNOWN UINT64_MAX

/* Zero or NULL selects a field's default. SPECFORK_<FIELD> in the environment overrides it. */
struct specfork_options {
    size_t size;               /* sizeof(struct specfork_options), so that the struct can grow */
    const char *mode;          /* "auto", "lockstep", "naive", "checkpoint", "coupled", "off" */
    const char *report;        /* file that receives the counters as JSON */
    uint64_t lead;             /* ticks run coupled before each event */
    uint64_t settle;           /* ticks run coupled after each event */
    uint64_t ticks_per_second; /* lets SPECFORK_LEAD and SPECFORK_SETTLE take units: "100ns" */
    uint64_t strict;           /* not 0: exit with status 125 when an event is missed */
    const char *forecast;      /* "auto", "none", "periodic", "scout", "run-on" or "queue" */
    const char *hints;         /* file that an earlier run saved */
    const char *save_hints;    /* file that receives the hints for a repeat of this run */
};

struct specfork_counters {
    size_t size;            /* sizeof(struct specfork_counters), set by the caller */
    uint64_t quanta;        /* quanta granted; discarded ones do not count */
    uint64_t events;        /* events reported; discarded ones do not count */
    uint64_t rollbacks;     /* speculative runs discarded because of a late event */
    uint64_t missed;        /* late events that could not be repaired */
    uint64_t coupled_ticks; /* time that passed in quanta shortened to one tick */
    uint64_t fallbacks;     /* stretches run coupled because speculation was impossible */
    uint64_t forks;         /* helper processes started */
};

/* Call once, before the first quantum. NULL selects the defaults. Returns 0 or -errno.
 * The end of the run needs no call. */
int specfork_start(const struct specfork_options *options);

/* Returns the length, 1..wanted, of the quantum that begins at global time `now`, which never
 * decreases. The code that follows may be speculative: its effects are held or dropped. */
uint64_t specfork_quantum(uint64_t now, uint64_t wanted);

/* Reports an event at tick `when`, before global time passes it. In a speculative run that has
 * gone past `when`, the call does not return: the run is repeated with a cut there. */
void specfork_event(uint64_t when);

/* Reads the counters of the run that leads to this call. Returns 0 or -errno. */
int specfork_get_counters(struct specfork_counters *counters);

#ifdef __cplusplus
}
#endif

#endif
