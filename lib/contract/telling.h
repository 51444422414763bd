/* How much a name suggests that a function or a variable has to do with interrupts. */
#ifndef SF_TELLING_H
#define SF_TELLING_H

enum telling {
    TELLS_NOTHING,
    TELLS_OF_DEVICE,
    TELLS_OF_INTERRUPT
};

enum telling telling_of(const char *name);

#endif
