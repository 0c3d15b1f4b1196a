/* Memory that is all freed at once, with the way out of a failure.
 *
 * A public function sets `escape`, and the code below it needs no checks: it gets its memory or never returns. */
#ifndef ATROS_ARENA_H
#define ATROS_ARENA_H

#include "atros.h"
#include "base/containers.h"

typedef struct {
    jmp_buf escape;
    const char *cause; /* of a failure; NULL if memory ran out */
    struct holding *holdings;
    char *spare;
    size_t spare_bytes;
} arena;

arena *arena_new(void);
void arena_clear(arena *a);
void arena_free(arena *a);
void *arena_take(arena *a, size_t count, size_t item_size); /* zeroed */
/* Returns the handle, which will be released with the arena. NULL is a failure. */
void *arena_own(arena *a, void *handle, void (*release)(void *));
table *arena_table(arena *a, size_t item_size);
void *arena_enlarge(arena *a, const void *items, int32_t count, int32_t *capacity, size_t item_size);

#define NEW(a, type, count) ((type *)arena_take(a, (size_t)(count), sizeof(type)))

/* Adds the item to a LIST in the arena. Two copies of one list must not both grow. */
#define PUSH(a, list, ...)                                                                                       \
    do {                                                                                                         \
        if ((list).count == (list).capacity)                                                                     \
            (list).items = arena_enlarge(a, (list).items, (list).count, &(list).capacity, sizeof *(list).items); \
        (list).items[(list).count] = (__VA_ARGS__);                                                              \
        (list).count++;                                                                                          \
    } while (0)

#define EACH(type, item, list) for (type *item = (list).items; item && item < (list).items + (list).count; item++)
#define LAST(list) ((list).count ? &(list).items[(list).count - 1] : NULL)

typedef LIST(int32_t) integers;

_Noreturn void fail(arena *a, const char *cause);
const char *cause_of_failure(const arena *a); /* the arena may be NULL, for one that could not be made */
void report_error(atros_error *error, const char *message);
/* Reports the arena's failure, frees it, and returns NULL. */
void *give_up(arena *a, atros_error *error);

/* For the kernels, which tell that memory ran out by returning NULL or false. */
static inline void need(arena *a, bool succeeded) {
    if (!succeeded) fail(a, NULL);
}

#endif
