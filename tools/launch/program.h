/* What the files of a program tell before it runs. */
#ifndef TOOLS_PROGRAM_H
#define TOOLS_PROGRAM_H

/* As execvp() finds it. NULL if it is not there, which starting it will report. To be freed. */
char *program_find(const char *name);

enum {
    PROGRAM_HAS_SPECFORK = 1,
    PROGRAM_HAS_SYSTEMC = 2,
    PROGRAM_TAKES_QUANTA = 4,  /* from TLM-2.0 */
    PROGRAM_LEADS_FURTHER = 8, /* to other code, as a script does; or it cannot be read */
};

/* Of the program and its libraries. */
unsigned program_traits(const char *name);

#endif
