/* The demo's commands. Each takes its own name as argv[0] and returns the exit status. */
#ifndef DEMO_COMMANDS_H
#define DEMO_COMMANDS_H

int command_run(int argc, char **argv);
int command_sample(int argc, char **argv);
int command_accel(int argc, char **argv);
int command_experiment(int argc, char **argv);

#endif
