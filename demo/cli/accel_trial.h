/* One timed run of the platform with the JPEG decoder. */
#ifndef DEMO_ACCEL_TRIAL_H
#define DEMO_ACCEL_TRIAL_H

#include "cli/trial.h"
#include "viewer/machine.h"

#define SYNC_KINDS 4

extern const char *const sync_names[SYNC_KINDS];
extern const struct machine_settings default_machine;

/* A process can do it once. Returns NULL after a message. */
const struct machine *accel_trial_run(const struct machine_settings *settings,
                                      struct outcome *outcome);

/* For study_measure(). `settings` must outlast it. */
struct trial accel_trial(const struct machine_settings *settings);

#endif
