/* The queue forecast: cuts at those queued timed events that have led to a watched event.
 * An interrupt handler that answers its device is in no queue, so the forecast also learns for each
 * such event when to expect the answer. */
#ifndef SF_SYSTEMC_QUEUE_FORECAST_H
#define SF_SYSTEMC_QUEUE_FORECAST_H

#include "preload/systemc/design.h"

/* If not set, events are still judged, but nothing is cut. */
extern bool queue_cuts;

/* An event was queued for `node->due`. */
void queue_note_scheduled(struct node *node);

/* It came out of the queue. */
void queue_note_fired(const void *event, struct node *node);

/* A watched event fired. One of this instant's timed events has caused it, or else an initiator.
 * Returns whether it was expected. */
bool queue_note_watched(void);

/* An initiator has acted. Returns whether that was expected. */
bool queue_note_answer(void);

#endif
