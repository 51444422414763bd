/* Those who could touch the backup's memory while it sleeps: its other threads, and processes that
 * share memory with it. It sleeps only while they keep still. If one stirs, the leader's work since
 * the last adoption is void, and the guard is lock-step until they have been still for a while. */
#ifndef SF_BYSTANDERS_H
#define SF_BYSTANDERS_H

#include "host/survey.h"

void sf_bystanders_reset(void);

/* Before the survey for a leader. */
void sf_bystanders_await_sleep(void);
/* After it: why the backup cannot sleep, or NULL. Either way, sf_bystanders_dismiss() follows. */
const char *sf_bystanders_obstacle(const struct sf_survey *survey);
/* Whether it is time to ask that again. */
bool sf_bystanders_may_have_settled(void);

/* The backup goes to sleep. Returns those of the signals that it need not block. */
sf_signals sf_bystanders_watch(sf_signals handled);
void sf_bystanders_dismiss(void);

/* The first is cheap, and may be late to notice. */
bool sf_bystanders_have_stirred(void);
bool sf_bystanders_have_woken(void);

/* Keeps the threads still. Returns false if it is too late. */
bool sf_bystanders_hold(void);
void sf_bystanders_let_go(void);

/* While they are held: whether this snapshot can be adopted. If so, it leaves holes for what the
 * kernel may write meanwhile, and shared memory is brought up to date, so that it is there before
 * any output that tells of it. Then the adoption either succeeds or fails. */
bool sf_bystanders_admit(unsigned slot);
void sf_bystanders_conclude(unsigned slot, bool is_adopted);

#endif
