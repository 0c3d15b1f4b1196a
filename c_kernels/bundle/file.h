/* The bundle file: named arrays, each checked as it is taken. docs/reference/files.md gives the format. */
#ifndef ATROS_FILE_H
#define ATROS_FILE_H

#include "api/runtime.h"
#include "base/text.h"

#define MOST_MAGNITUDE 1e9 /* numbers that are merely finite may still overflow when they are multiplied */

typedef struct {
    arena *a;
    const uint8_t *bytes;
    size_t size;
    uint32_t entries;
} bundle_file;

/* The arrays whose names begin with a prefix: the fields of one struct. */
typedef struct {
    const bundle_file *file;
    const char *prefix;
} section;

/* mapping.c. The bytes last as long as the arena. */
const void *map_file(arena *a, const char *path, size_t *size);

/* file.c. Each of these fails with the name of what is wrong. Bounds are inclusive. */
section open_sections(arena *a, const void *bytes, size_t size);
section part(section s, const char *name);
bool has(section s, const char *name);
void check(section s, const char *name, bool holds);
int32_t length_of(section s, const char *name);
/* The length of an array with so many rows and columns. */
int32_t product(section s, int32_t rows, int32_t columns);

double read_number(section s, const char *name, double lowest, double highest);
int32_t read_integer(section s, const char *name, int32_t lowest, int32_t highest);
bool read_flag(section s, const char *name);
const int8_t *read_bytes(section s, const char *name, int32_t count);
const int16_t *read_shorts(section s, const char *name, int32_t count, int32_t lowest, int32_t highest);
const int32_t *read_integers(section s, const char *name, int32_t count, int32_t lowest, int32_t highest);
/* The bounds of `parts` runs, which rise from 0 to `total`. */
const int32_t *read_bounds(section s, const char *name, int32_t parts, int32_t total);
const float *read_floats(section s, const char *name, int32_t count, double lowest, double highest);
const float *read_weights(section s, const char *name, int32_t count); /* within MOST_MAGNITUDE */
const double *read_doubles(section s, const char *name, int32_t count);
atros_strings read_strings(section s, const char *name);

/* The reader of an optional part gives a struct in the arena, or NULL. */
#define OPTIONAL(type, s, name, ...) \
    (has(s, name) ? (const type *)memcpy(NEW((s).file->a, type, 1), (type[]){__VA_ARGS__}, sizeof(type)) : NULL)

/* acoustics.c */
atros_front_end read_front_end(section s);
atros_tdnn read_tdnn(section s, int32_t dimension);
atros_mixtures read_mixtures(section s, int32_t dimension);
atros_silence_skipping read_skipping(section s, int32_t dimension);

/* space.c */
atros_transducer read_transducer(section s);
atros_search_space read_search_space(section s, int32_t dimension);

#endif
