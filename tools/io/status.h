/* The exit statuses of the command's own failures, as those of env(1) and timeout(1). */
#ifndef TOOLS_STATUS_H
#define TOOLS_STATUS_H

enum {
    STATUS_FAILED = 125,
    STATUS_CANNOT_EXECUTE = 126,
    STATUS_NOT_FOUND = 127
};

#endif
