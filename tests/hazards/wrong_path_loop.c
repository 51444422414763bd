/* An endless loop that only running past an interrupt causes. */
#include "harness.h"

void act(int round)
{
    while (round > 0 && is_on_wrong_path())
        state++;
}
