/* The base classes of a C++ object, by the type information that the C++ ABI lays down. That needs
 * no symbol, so it serves stripped programs too. */
#ifndef SF_SYSTEMC_CLASSES_H
#define SF_SYSTEMC_CLASSES_H

/* `part` is any part of an object that has a virtual table. */
const void *classes_whole_of(const void *part);

/* The part of its object that is of the class with this mangled name, or NULL. */
const void *classes_find_base(const void *part, const char *name);

#endif
