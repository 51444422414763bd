/* Measures what the kernel takes to bring a thread into our code and back. That is processor time
 * of the thread, but not the program's. */
#ifndef NATIVE_CALIBRATION_H
#define NATIVE_CALIBRATION_H

#include "native/world/world.h"

/* After signals_begin_thread() and enter_first(), and before signals_begin(). */
struct costs calibrate(void);

#endif
