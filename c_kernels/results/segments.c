#include "results/segments.h"

#include "search/decoder.h"

static const double USUAL_POSTERIOR = 0.99, USUAL_DENSITY = 1; /* they stand in where there is no lattice */

segments segments_of(arena *a, const atros_transducer *t, const atros_backpointer *path, int32_t length) {
    atros_backpointer *start = NEW(a, atros_backpointer, length + 1);
    if (length) memcpy(start + 1, path, (size_t)length * sizeof *path);
    segments found = {0};
    bool is_free = false;
    for (const atros_backpointer *before = start, *end = start + 1; end <= start + length; end++) {
        if (end->label == ATROS_NONE) continue;
        bool is_filler = end->arc == ATROS_NONE;
        bool is_wildcard = !is_filler && same(word_of(t, end->label), ANY_PHONE);
        bool is_word = !is_filler && !is_wildcard && !is_aside(word_of(t, end->label));
        const char *output = output_of(t, end->arc);
        if (end->label == ATROS_EPSILON && *output) is_free = has_symbol(output, FREE);
        PUSH(a, found, (segment){before, end, is_word, is_wildcard, is_free, USUAL_POSTERIOR, USUAL_DENSITY});
        before = end;
    }
    return found;
}

segments best_segments(arena *a, atros_decoder *decoder, bool finished, bool *is_complete) {
    atros_path path;
    need(a, atros_decoder_path(decoder, finished, &path));
    if (is_complete) *is_complete = path.complete;
    return segments_of(a, &decoder_space(decoder)->network.transducer, path.backpointers, path.length);
}

integers arcs_of(arena *a, segments path) {
    integers arcs = {0};
    EACH(segment, s, path)
        if (s->end->arc != ATROS_NONE) PUSH(a, arcs, s->end->arc);
    return arcs;
}
