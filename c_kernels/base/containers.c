#include "base/containers.h"

void *allocate(jmp_buf *escape, size_t bytes) {
    void *memory = calloc(bytes ? bytes : 1, 1);
    if (!memory) longjmp(*escape, 1);
    return memory;
}

void *enlarge(jmp_buf *escape, void *items, int32_t *capacity, int64_t needed, size_t item_size) {
    int64_t roomy = needed + needed / 8 + 16; /* lists soon reach their size, and a server holds many */
    void *moved = roomy < INT32_MAX / 8 ? realloc(items, (size_t)roomy * item_size) : NULL;
    if (!moved) longjmp(*escape, 1);
    *capacity = (int32_t)roomy;
    return moved;
}

table table_new(jmp_buf *escape, size_t item_size) {
    return (table){.escape = escape, .item_size = (item_size + 7) / 8 * 8};
}

void table_free(table *t) {
    free(t->items);
    free(t->slots);
}

void table_keep(table *t, int32_t count) {
    /* A table that is emptied every frame will fill up much as before, so size it for what it held. */
    int32_t slot_count = 64;
    while (slot_count <= 3 * t->count) slot_count *= 2;
    if (slot_count > t->slot_capacity)
        t->slots = enlarge(t->escape, t->slots, &t->slot_capacity, slot_count, sizeof *t->slots);
    memset(t->slots, 0, (size_t)slot_count * sizeof *t->slots);
    t->slot_count = slot_count;
    t->count = count;
    for (int32_t index = 0; index < count; index++) {
        key found;
        memcpy(&found, table_item(t, index), sizeof found);
        *table_slot(t, found) = index + 1;
    }
}
