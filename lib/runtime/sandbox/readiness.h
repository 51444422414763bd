/* What a descriptor shows to a simulator that polls it. A leader answers from its first look for as
 * long as it lives, and ends when that has changed. So a backup that executes the same stretch can
 * give the same answers, from the same table. */
#ifndef SF_READINESS_H
#define SF_READINESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SF_MAX_POLLED 64

struct sf_readiness {
    int fd;
    short events;    /* all that poll() shows */
    short asked;     /* those that have mattered */
    long waiting;    /* what FIONREAD gives: a count, -errno, or SF_REFUSED */
    long empty_read; /* what a read gives that does not block: 0, -errno, or SF_REFUSED */
    bool is_socket;
    bool listens;
};

struct sf_readiness_table {
    _Atomic size_t count;
    struct sf_readiness entries[SF_MAX_POLLED];
};

/* In shared memory; set at the start. */
extern struct sf_readiness_table *sf_readiness_table;

/* NULL if it has not been polled. */
struct sf_readiness *sf_readiness_find(int fd);
/* The first look. Returns NULL if the table is full. */
struct sf_readiness *sf_readiness_add(int fd);

bool sf_readiness_still_holds(const struct sf_readiness *readiness);
/* Looks again at all of them, at most once a millisecond. */
bool sf_readiness_has_changed(void);

#endif
