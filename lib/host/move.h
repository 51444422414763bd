/* Repeats an mremap() that another process has made. The kernel resizes only what it keeps as one
 * mapping, and whether it joins two depends on which process has touched them. */
#ifndef SF_MOVE_H
#define SF_MOVE_H

#include <stdbool.h>

bool sf_move_mapping(long from, long size, long new_size, long to);

#endif
