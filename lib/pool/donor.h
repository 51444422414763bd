/* A leader cannot start a thread through the C library, whose books would be rewound and adopted.
 * Its workers need thread-local storage all the same. So the original starts a thread for each,
 * which ends at once, unknown to the C library, and leaves its storage behind. */
#ifndef SF_DONOR_H
#define SF_DONOR_H

/* Returns 0 or -errno. */
int donor_make(void **thread_pointer);

#endif
