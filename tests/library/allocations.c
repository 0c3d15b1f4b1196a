#include "allocations.h"

#include <stdbool.h>
#include <stddef.h>

_Thread_local long allocations_asked, failing_allocation;
atomic_long allocations_held;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void __real_free(void *memory);

static bool fails(void) { return ++allocations_asked == failing_allocation; }

/* Relaxed, since an order between threads would hide their races from the sanitiser. */
static void hold(long change) { atomic_fetch_add_explicit(&allocations_held, change, memory_order_relaxed); }

static void *held(void *memory) {
    hold(memory != NULL);
    return memory;
}

void *__wrap_malloc(size_t size) { return fails() ? NULL : held(__real_malloc(size)); }

void *__wrap_calloc(size_t count, size_t size) { return fails() ? NULL : held(__real_calloc(count, size)); }

void *__wrap_realloc(void *old, size_t size) {
    if (!old) return __wrap_malloc(size);
    return fails() ? NULL : __real_realloc(old, size);
}

void __wrap_free(void *memory) {
    hold(-(memory != NULL));
    __real_free(memory);
}
