/* Calls into sub-transducers. A caller is a small number that stands for a whole stack of return states, so
 * paths merge exactly when their stacks are the same. */
#ifndef ATROS_CALLS_H
#define ATROS_CALLS_H

#include "base/containers.h"

enum { TOP_LEVEL = -1, MAX_CALL_DEPTH = 64 };

/* A place in the transducer. */
typedef struct {
    int32_t state, caller;
} place;

typedef struct {
    place resume;
    int64_t depth;
} call;

typedef enum { MOVED, SENTENCE_ENDS, TOO_DEEP } move;

static inline table calls_new(jmp_buf *escape) { return table_new(escape, sizeof(call)); }

/* Moves `at` along an arc that consumes no word. */
static inline move take_silent_arc(const atros_transducer *language, table *calls, int32_t arc, place *at) {
    const call *current = at->caller == TOP_LEVEL ? NULL : table_item(calls, at->caller);
    int32_t label = language->label[arc];
    if (label == ATROS_END) {
        if (!current) return SENTENCE_ENDS;
        *at = current->resume;
    } else if (language->callee[label] == ATROS_NONE) { /* epsilon, or a word that is skipped */
        at->state = language->target[arc];
    } else {
        call next = {{language->target[arc], at->caller}, current ? current->depth + 1 : 1};
        if (next.depth > MAX_CALL_DEPTH) return TOO_DEEP;
        bool is_new;
        *at = (place){language->callee[label], table_find(calls, &next, &is_new)};
    }
    return MOVED;
}

#endif
