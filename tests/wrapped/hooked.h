/* Keeps a function as it is written, so that a flag can name it. */
#ifndef TESTS_HOOKED_H
#define TESTS_HOOKED_H

#ifdef __clang__
#define HOOKED __attribute__((noinline))
#else
#define HOOKED __attribute__((noipa))
#endif

#endif
