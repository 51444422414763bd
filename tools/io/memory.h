/* Memory and text on the heap. These end the program with status 125 instead of failing. */
#ifndef TOOLS_MEMORY_H
#define TOOLS_MEMORY_H

#include <stdio.h>

void *allocate(size_t count, size_t size);
/* Makes room for one more, in an array that has only ever been grown by this. */
void *grow(void *items, size_t count, size_t size);
__attribute__((format(printf, 1, 2))) char *format_text(const char *format, ...);
FILE *open_text(char **text, size_t *size);

/* Other bytes than printable ASCII are spelled out, so that they garble no terminal and no JSON. */
char *printable_text(const char *bytes, size_t length);

#endif
