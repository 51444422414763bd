/* The rules for calls on files. Each refuses where the original might get another answer. */
#ifndef SF_FILES_H
#define SF_FILES_H

#include "host/trap.h"

long sf_file_write(const struct sf_call *call);
long sf_file_read(const struct sf_call *call);
long sf_file_seek(const struct sf_call *call);
long sf_file_open(const struct sf_call *call);
long sf_file_close(const struct sf_call *call);
long sf_file_stat(const struct sf_call *call);
long sf_file_sync(const struct sf_call *call);
long sf_file_query(const struct sf_call *call);

#endif
