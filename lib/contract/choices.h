/* The values that the options mode and forecast take, in the order of the runtime's enums. */
#ifndef SF_CHOICES_H
#define SF_CHOICES_H

#define SF_MODE_NAMES "auto", "lockstep", "naive", "checkpoint", "coupled", "off"
#define SF_FORECAST_NAMES "auto", "none", "periodic", "scout", "run-on", "queue"

#endif
