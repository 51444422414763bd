/* The devices' part in the time line. The supervisor calls these without the lock, while it or the
 * asking task has the turn. */
#ifndef TOOLS_DEVICES_H
#define TOOLS_DEVICES_H

/* One is due: lets them catch up, as far as the next interrupt. */
void devices_catch_up(void);

void devices_serve_request(void);

/* Once the run is over. */
void devices_finish(void);

#endif
