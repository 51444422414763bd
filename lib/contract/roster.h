/* The command names a file in this variable, to which each simulation adds its process id as an
 * int. So it can wait for one that a script has left in the background. If the file cannot be
 * opened, the command has ended, and its report's file is gone too. */
#ifndef SF_ROSTER_H
#define SF_ROSTER_H

#define SF_ROSTER_VARIABLE "SPECFORK_PRIVATE_ROSTER"

#endif
