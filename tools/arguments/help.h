#ifndef TOOLS_HELP_H
#define TOOLS_HELP_H

/* From now on, the help is that of this command. */
void help_choose(const char *command);

/* After a bad flag: says where the help is, and exits with status 125. */
_Noreturn void help_refer(void);

/* Prints the help of the chosen command, or else the overview, and exits. */
_Noreturn void show_help(void);

#endif
