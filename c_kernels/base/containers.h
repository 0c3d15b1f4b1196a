/* Two containers: a growing list, and a table that finds its items by key.
 *
 * When memory runs out they jump to `escape`, which the public function in progress has set. All memory hangs
 * off their owner, so nothing leaks, and the code in between needs no checks. */
#ifndef ATROS_CONTAINERS_H
#define ATROS_CONTAINERS_H

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "api/kernels.h"

void *allocate(jmp_buf *escape, size_t bytes); /* zeroed */
void *enlarge(jmp_buf *escape, void *items, int32_t *capacity, int64_t needed, size_t item_size);

#define LIST(type)               \
    struct {                     \
        type *items;             \
        int32_t count, capacity; \
    }

#define RESERVE(escape, list, needed)                                                                       \
    ((needed) > (list).capacity                                                                             \
         ? (void)((list).items = enlarge(escape, (list).items, &(list).capacity, needed, sizeof *(list).items)) \
         : (void)0)

/* Empties the list. If it had far more room than it used, that is given back. */
#define EMPTY(list)                                                                                  \
    ((list).capacity > 4 * (list).count + 1024 ? (free((list).items), (void)memset(&(list), 0, sizeof(list))) \
                                               : (void)((list).count = 0))

/* Makes room for one more item and points to it. */
#define APPEND(escape, list) (RESERVE(escape, list, (list).count + 1), &(list).items[(list).count++])

typedef struct {
    uint64_t high, low;
} key;

/* Items lie in order of arrival and begin with their key. Adding one may move them all. */
typedef struct {
    jmp_buf *escape;
    size_t item_size;
    char *items;
    int32_t count, capacity;
    int32_t *slots; /* open addressing: an item's index plus one, or zero */
    int32_t slot_count, slot_capacity;
} table;

table table_new(jmp_buf *escape, size_t item_size);
void table_free(table *t);
/* Keeps the first `count` items, which the caller may have moved or rewritten, and finds them anew. */
void table_keep(table *t, int32_t count);

static inline void *table_item(const table *t, int32_t index) { return t->items + (size_t)index * t->item_size; }

static inline int32_t *table_slot(const table *t, key wanted) {
    uint64_t hash = (wanted.high + wanted.low * 0xD6E8FEB86659FD93u) * 0x9E3779B97F4A7C15u;
    for (uint32_t at = (uint32_t)(hash >> 36);; at++) {
        int32_t *slot = &t->slots[at & (uint32_t)(t->slot_count - 1)];
        if (!*slot || !memcmp(table_item(t, *slot - 1), &wanted, sizeof wanted)) return slot;
    }
}

/* The index of the item that begins with the key at `wanted`. A new item has only its key set. */
static inline int32_t table_find(table *t, const void *wanted, bool *is_new) {
    key copy;
    memcpy(&copy, wanted, sizeof copy);
    if (t->count >= t->slot_count / 2) table_keep(t, t->count);
    int32_t *slot = table_slot(t, copy);
    if ((*is_new = !*slot)) {
        if (t->count == t->capacity) t->items = enlarge(t->escape, t->items, &t->capacity, t->count + 1, t->item_size);
        memcpy(table_item(t, t->count), &copy, sizeof copy);
        *slot = ++t->count;
    }
    return *slot - 1;
}

#endif
