/* A state's arcs are sorted by label. */
#ifndef ATROS_ARCS_H
#define ATROS_ARCS_H

#include "api/kernels.h"

/* The state's first arc with no lower label. */
static inline int32_t first_arc_from(const atros_transducer *t, int32_t state, int32_t label) {
    int32_t arc = t->first_arc[state];
    for (int32_t count = t->first_arc[state + 1] - arc; count > 0; count /= 2)
        if (t->label[arc + count / 2] < label) arc += count / 2 + 1, count--;
    return arc;
}

#endif
