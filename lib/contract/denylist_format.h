/* The first line of a denylist, which the command writes and the adapter reads. */
#ifndef SF_DENYLIST_FORMAT_H
#define SF_DENYLIST_FORMAT_H

#define DENYLIST_HEADER "specfork denylist"
/* Before the name of a function whose reads of the time do not matter. */
#define DENYLIST_TIME_READ "sc_time_stamp@"
#define DENYLIST_VERSION 1

#endif
