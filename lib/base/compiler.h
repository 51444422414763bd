/* What C11 has no words for. */
#ifndef SF_COMPILER_H
#define SF_COMPILER_H

#define SF_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SF_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* This model never allocates, so it is safe in a signal handler. */
#define SF_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

#endif
