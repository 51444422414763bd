/* Makes JPEG files for a run that is given none: soft shapes with more or less grain. */
#ifndef DEMO_PAINTER_H
#define DEMO_PAINTER_H

#include <stddef.h>
#include <stdint.h>

#define PAINTINGS 8

/* Returns its name. The bytes come from malloc(). */
const char *paint(size_t number, unsigned char **bytes, uint32_t *size);

#endif
