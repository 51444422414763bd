/* A file with the flags for a simulator. specfork(1) has the format. */
#ifndef TOOLS_RECIPE_H
#define TOOLS_RECIPE_H

/* `take` gets each flag without its dashes, and its value or NULL. It returns NULL, or what is
 * wrong. Ends the program at the first fault. */
void recipe_read(const char *path, const char *(*take)(const char *flag, const char *value));

#endif
