/* The first line of a denylist, which the command writes and the adapter reads. */
#ifndef SF_DENYLIST_FORMAT_H
#define SF_DENYLIST_FORMAT_H

#define DENYLIST_HEADER "specfork denylist"
#define DENYLIST_VERSION 1

#endif
