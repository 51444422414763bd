/* Files that the simulator both reads and writes, such as disk images. Each run would begin with
 * what the one before has left, and two at once would ruin them. They are put back only if the user
 * names them, since other programs may be writing them too. */
#ifndef TOOLS_IMAGES_H
#define TOOLS_IMAGES_H

#include "io/words.h"

/* Call before any run. */
void images_begin(void);

bool images_were_found(void);

/* Those that a run has changed, and that are not put back. */
struct words images_changed(void);

/* Has those that a run made in the current folder removed before each further run. Returns whether
 * there is one. */
bool images_start_without_new(void);
void images_prepare_run(void);

#endif
