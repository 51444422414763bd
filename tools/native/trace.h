/* The threads and devices of a native run on its virtual time, as a Chrome trace. */
#ifndef TOOLS_NATIVE_TRACE_H
#define TOOLS_NATIVE_TRACE_H

void trace_save(const char *path);

#endif
