/* Every floating-point exception is fatal, and the simulator causes none. */
#include "harness.h"

#include <fenv.h>

void prepare(void)
{
    feenableexcept(FE_ALL_EXCEPT);
}

void act(int round)
{
    observe("flags", round + fetestexcept(FE_ALL_EXCEPT));
    OBSERVE(fegetexcept());
}
