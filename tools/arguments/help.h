/* The text of --help. */
#ifndef TOOLS_HELP_H
#define TOOLS_HELP_H

/* Prints it, and ends the program. */
_Noreturn void show_help(void);

#endif
