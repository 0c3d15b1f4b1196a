#include "bundle/file.h"

#include <math.h>

enum { VERSION = 1, NAME_BYTES = 76, ALIGNMENT = 8, MOST_ENTRIES = 10000 };
static const char MAGIC[8] = {'a', 't', 'r', 'o', 's', 'b', 'n', 'd'};
static const char CURE[] = "copy it again, or make it again with atros bundle";

typedef struct {
    char magic[8];
    uint32_t version, checksum; /* Adler-32 of all that follows it */
    uint64_t size;
    uint32_t entries, unused;
} header;

typedef struct {
    char name[NAME_BYTES];
    char type[4]; /* as NumPy writes it: a kind, and the bytes of an item */
    uint64_t offset, count;
} entry;

static uint32_t adler32(const uint8_t *bytes, size_t size) {
    enum { MODULUS = 65521, LONGEST_RUN = 5552 }; /* before a sum could overflow */
    uint32_t low = 1, high = 0;
    for (size_t done = 0; done < size; low %= MODULUS, high %= MODULUS)
        for (size_t end = size - done < LONGEST_RUN ? size : done + LONGEST_RUN; done < end; done++)
            high += low += bytes[done];
    return high << 16 | low;
}

section open_sections(arena *a, const void *bytes, size_t size) {
    header h = {0};
    if (!bytes || size < sizeof h || memcmp(bytes, MAGIC, sizeof MAGIC))
        fail(a, "this is not an atros bundle; make one with atros bundle");
    if ((uintptr_t)bytes % ALIGNMENT) fail(a, "the bundle's bytes must be aligned to 8");
    memcpy(&h, bytes, sizeof h);
    if (h.version > VERSION)
        fail(a, format(a, "this bundle has format %lu and this atros reads up to %d; upgrade atros",
                       (unsigned long)h.version, VERSION));
    if (h.size != size)
        fail(a, format(a, "the bundle is %s than it was written; %s", size < h.size ? "shorter" : "longer", CURE));
    size_t covered = offsetof(header, size);
    bool is_whole = h.version && h.entries <= MOST_ENTRIES && sizeof h + h.entries * sizeof(entry) <= size;
    if (!is_whole || adler32((const uint8_t *)bytes + covered, size - covered) != h.checksum)
        fail(a, format(a, "the bundle does not match its checksum; %s", CURE));
    bundle_file *file = NEW(a, bundle_file, 1);
    *file = (bundle_file){a, bytes, size, h.entries};
    return (section){file, ""};
}

section part(section s, const char *name) { return (section){s.file, format(s.file->a, "%s%s.", s.prefix, name)}; }

void check(section s, const char *name, bool holds) {
    if (!holds) fail(s.file->a, format(s.file->a, "the bundle's %s%s is missing or damaged; %s", s.prefix, name, CURE));
}

/* The array of that name or, with `or_part`, the first of a part with that name. */
static const entry *find(section s, const char *name, bool or_part) {
    const entry *entries = (const entry *)(s.file->bytes + sizeof(header));
    size_t prefix = strlen(s.prefix), length = prefix + strlen(name);
    for (const entry *e = entries; length < NAME_BYTES && e < entries + s.file->entries; e++)
        if ((!e->name[length] || (or_part && e->name[length] == '.')) && !memcmp(e->name, s.prefix, prefix) &&
            !memcmp(e->name + prefix, name, length - prefix))
            return e;
    return NULL;
}

bool has(section s, const char *name) { return find(s, name, true); }

int32_t length_of(section s, const char *name) {
    const entry *e = find(s, name, false);
    check(s, name, e && e->count < INT32_MAX / 2);
    return (int32_t)e->count;
}

int32_t product(section s, int32_t rows, int32_t columns) {
    check(s, "size", (int64_t)rows * columns < INT32_MAX / 2);
    return rows * columns;
}

static const void *read_array(section s, const char *name, const char *type, int32_t count) {
    check(s, name, length_of(s, name) == count);
    const entry *e = find(s, name, false);
    uint64_t bytes = e->count * (uint64_t)(type[1] - '0'), size = s.file->size;
    check(s, name,
          !memcmp(e->type, type, 3) && e->offset % ALIGNMENT == 0 && e->offset <= size && bytes <= size - e->offset);
    return s.file->bytes + e->offset;
}

/* Defines a reader of an array whose items must lie within bounds. */
#define BOUNDED_READER(reader, item, type, bound)                                             \
    const item *reader(section s, const char *name, int32_t count, bound lowest, bound highest) { \
        const item *items = read_array(s, name, type, count);                                 \
        int are_within = 1;                                                                   \
        for (int32_t i = 0; i < count; i++) are_within &= (items[i] >= lowest) & (items[i] <= highest); \
        check(s, name, are_within);                                                           \
        return items;                                                                         \
    }

BOUNDED_READER(read_shorts, int16_t, "i2", int32_t)
BOUNDED_READER(read_integers, int32_t, "i4", int32_t)
BOUNDED_READER(read_floats, float, "f4", double)
static BOUNDED_READER(read_bounded_doubles, double, "f8", double)

double read_number(section s, const char *name, double lowest, double highest) {
    return *read_bounded_doubles(s, name, 1, lowest, highest);
}

int32_t read_integer(section s, const char *name, int32_t lowest, int32_t highest) {
    return (int32_t)read_number(s, name, lowest, highest);
}

bool read_flag(section s, const char *name) { return read_integer(s, name, 0, 1); }

const int8_t *read_bytes(section s, const char *name, int32_t count) { return read_array(s, name, "i1", count); }

const int32_t *read_bounds(section s, const char *name, int32_t parts, int32_t total) {
    const int32_t *bounds = read_array(s, name, "i4", parts + 1);
    int rise = bounds[0] == 0 && bounds[parts] == total;
    for (int32_t i = 0; i < parts; i++) rise &= bounds[i] <= bounds[i + 1];
    check(s, name, rise);
    return bounds;
}

const float *read_weights(section s, const char *name, int32_t count) {
    return read_floats(s, name, count, -MOST_MAGNITUDE, MOST_MAGNITUDE);
}

const double *read_doubles(section s, const char *name, int32_t count) {
    return read_bounded_doubles(s, name, count, -MOST_MAGNITUDE, MOST_MAGNITUDE);
}

atros_strings read_strings(section s, const char *name) {
    s = part(s, name);
    int32_t count = length_of(s, "starts"), bytes = length_of(s, "text");
    const char *text = (const char *)read_bytes(s, "text", bytes);
    check(s, "text", !bytes || !text[bytes - 1]);
    return (atros_strings){count, read_integers(s, "starts", count, 0, bytes - 1), text};
}
