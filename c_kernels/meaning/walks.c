#include "meaning/sentence.h"

static void release_walker(void *walker) { atros_walker_free(walker); }

atros_walker *arena_walker(arena *a, const atros_transducer *t) {
    return arena_own(a, atros_walker_new(t), release_walker);
}

symbols symbols_of_walk(arena *a, const atros_transducer *t, atros_walked walked, int32_t first_place) {
    symbols outputs = {0};
    for (int32_t i = walked.length, place = first_place; i--; place += walked.moves[i].edge != ATROS_NONE)
        add_symbols(a, &outputs, place, output_of(t, walked.moves[i].arc));
    return outputs;
}
