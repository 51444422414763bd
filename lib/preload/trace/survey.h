/* For `specfork list`: records how the functions of a program that is not SystemC are called. With
 * one of them hooked, it counts in quanta, and watches the variables that have telling names. */
#ifndef SF_PRELOAD_SURVEY_H
#define SF_PRELOAD_SURVEY_H

/* If the command has asked for one. Call it after the functions are hooked. */
void survey_begin(void);

#endif
