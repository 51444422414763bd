/* Makes late events rare, by cutting where events are expected. It knows nothing of guards, and a
 * wrong forecast costs time only. Its state is part of the simulation's. */
#ifndef SF_FORECAST_H
#define SF_FORECAST_H

#include "base/span.h"

struct sf_forecast {
    bool learns_periods;
    bool hears_scout;
    bool is_paused; /* nothing is learned while the run is coupled anyway */
    /* Until something is observed, this holds up to `window.from`. */
    struct sf_span window;
    /* Where a scout has ended or stalled, or SF_NEVER. This run is likely to do the same. */
    uint64_t scout_ends_at;
    /* Called now and then while waiting for the scout, or NULL. */
    void (*on_wait)(void);
};

extern struct sf_forecast sf_forecast_state;
static const struct sf_forecast *const sf_forecast = &sf_forecast_state;

void sf_forecast_init(void);
/* Forgets all periods, and says whether to learn new ones. */
void sf_forecast_init_periods(bool learns);

void sf_forecast_pause(bool is_paused);
void sf_forecast_call_while_waiting(void (*on_wait)(void));

/* A scout begins to report, or its reports are of no more use. */
void sf_forecast_hear_scout(bool hears);

/* Whether a scout has been past this tick. */
bool sf_forecast_has_scouted(uint64_t when);
/* An event came late although it had. */
void sf_forecast_note_surprise(void);
bool sf_forecast_is_often_surprised(void);

/* An event in the real run, at a known time. Running coupled for `price` ticks costs as much as a
 * rollback. */
void sf_forecast_observe(uint64_t when, uint64_t price);

uint64_t sf_forecast_limit_slowly(uint64_t now, uint64_t wanted);

/* The longest quantum, 1..wanted, that ends before the next expected event. */
static inline uint64_t sf_forecast_limit(uint64_t now, uint64_t wanted)
{
    if (wanted == 1 || now + wanted <= sf_forecast->window.from)
        return wanted;
    return sf_forecast_limit_slowly(now, wanted);
}

#endif
