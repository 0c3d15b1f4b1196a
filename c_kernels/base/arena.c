#include "base/arena.h"

#include <stdio.h>

enum { CHUNK_BYTES = 16384, ALIGNMENT = 16 };

/* A chunk of memory, which follows this header, or a handle. */
typedef struct holding {
    struct holding *next;
    void *handle;
    void (*release)(void *);
} holding;

static size_t aligned(size_t bytes) { return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT; }

arena *arena_new(void) { return calloc(1, sizeof(arena)); }

void arena_clear(arena *a) {
    while (a->holdings) { /* the newest first, since a handle may lie in an older chunk */
        holding *newest = a->holdings;
        a->holdings = newest->next;
        if (newest->release) newest->release(newest->handle);
        free(newest);
    }
    a->spare = NULL;
    a->spare_bytes = 0;
}

void arena_free(arena *a) {
    if (a) arena_clear(a);
    free(a);
}

static char *add_chunk(arena *a, size_t bytes) {
    holding *chunk = malloc(aligned(sizeof *chunk) + bytes);
    need(a, chunk);
    *chunk = (holding){.next = a->holdings};
    a->holdings = chunk;
    return (char *)chunk + aligned(sizeof *chunk);
}

void *arena_take(arena *a, size_t count, size_t item_size) {
    need(a, count <= INT32_MAX / item_size);
    size_t bytes = aligned(count * item_size);
    if (bytes > CHUNK_BYTES / 4) return memset(add_chunk(a, bytes), 0, bytes);
    if (!a->spare || bytes > a->spare_bytes) {
        a->spare = add_chunk(a, CHUNK_BYTES);
        a->spare_bytes = CHUNK_BYTES;
    }
    a->spare += bytes;
    a->spare_bytes -= bytes;
    return memset(a->spare - bytes, 0, bytes);
}

void *arena_own(arena *a, void *handle, void (*release)(void *)) {
    need(a, handle);
    holding *added = malloc(sizeof *added);
    if (!added) release(handle);
    need(a, added);
    *added = (holding){a->holdings, handle, release};
    a->holdings = added;
    return handle;
}

static void release_table(void *t) { table_free(t); }

table *arena_table(arena *a, size_t item_size) {
    table *t = NEW(a, table, 1);
    *t = table_new(&a->escape, item_size);
    return arena_own(a, t, release_table);
}

void *arena_enlarge(arena *a, const void *items, int32_t count, int32_t *capacity, size_t item_size) {
    size_t roomy = 2 * (size_t)count + 8;
    void *moved = arena_take(a, roomy, item_size);
    *capacity = (int32_t)roomy;
    return count ? memcpy(moved, items, (size_t)count * item_size) : moved;
}

void fail(arena *a, const char *cause) {
    a->cause = cause;
    longjmp(a->escape, 1);
}

const char *cause_of_failure(const arena *a) {
    return a && a->cause ? a->cause : "the search ran out of memory; narrow the beam or lower max_active";
}

void report_error(atros_error *error, const char *message) {
    if (error) snprintf(error->message, sizeof error->message, "%s", message);
}

void *give_up(arena *a, atros_error *error) {
    report_error(error, cause_of_failure(a));
    arena_free(a);
    return NULL;
}
