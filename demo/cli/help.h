/* The text of --help. */
#ifndef DEMO_HELP_H
#define DEMO_HELP_H

/* Prints it, and ends the program. */
_Noreturn void show_help(void);

#endif
