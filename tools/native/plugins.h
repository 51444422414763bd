/* Loads the devices and the policy that the flags name. Each ends the program if it cannot. */
#ifndef TOOLS_PLUGINS_H
#define TOOLS_PLUGINS_H

/* PLUGIN[,NAME=VALUE]... */
void plugins_add_devices(const char *specification);

/* Returns the file that the program has to preload too, or NULL for one of our own. */
char *plugins_set_policy(const char *name);

#endif
