/* A name from the simulator, which may hold any bytes, as a JSON string. */
#ifndef TOOLS_JSON_TEXT_H
#define TOOLS_JSON_TEXT_H

#include <jansson.h>

/* If it is not UTF-8, each byte beyond ASCII becomes a question mark. */
json_t *name_as_json(const char *name);

#endif
