/* Where sentences have ranks, a command means what the best parse of its words means, whichever path found them. */
#include "meaning/sentence.h"

/* Each word is one of the transducer's, or else part of a wildcard. */
static atros_walked best_parse(arena *a, const atros_transducer *t, const said_word *words, int32_t count) {
    LIST(atros_edge) edges = {0};
    int32_t wildcard = find_label(t, ANY_PHONE);
    for (int32_t node = 0; node < count; node++) {
        int32_t label = find_label(t, words[node].text);
        if (label != ATROS_NONE) PUSH(a, edges, (atros_edge){node, node + 1, label, labels_end(t, label), 0});
        if (wildcard != ATROS_NONE) PUSH(a, edges, (atros_edge){node, node + 1, wildcard, wildcard + 1, -1});
    }
    return walk_ranked(a, t, edges.items, edges.count, count + 1, NEW(a, bool, count + 1), NEW(a, bool, count + 1));
}

/* The ranks of a parse, and the names and bounds of its slots. */
static uint64_t shape_of(arena *a, symbols outputs) {
    uint64_t shape = 0;
    EACH(symbol, s, outputs)
        if (s->kind == RANK) shape = hash_text(shape, s->text);
    meaning m = interpret(a, outputs);
    EACH(span, s, m.spans) shape = hash_text(shape, format(a, "[%d %d %s", (int)s->first, (int)s->last, s->slot));
    return shape;
}

/* A path keeps its own parse if that differs only in entries, so that those which sound alike still compete. */
sentence reparsed(arena *a, const atros_semantics *semantics, sentence command) {
    if (!command.words.count || interpret(a, command.outputs).refusal) return command;
    int32_t first = 0; /* a connector is no part of the command */
    while (first < command.words.count && command.words.items[first].label == ATROS_NONE) first++;
    atros_walked walked = best_parse(a, semantics->ranked, command.words.items + first, command.words.count - first);
    symbols best = symbols_of_walk(a, semantics->ranked, walked, first);
    if (!walked.length || shape_of(a, best) == shape_of(a, command.outputs)) return command;

    sentence parsed = {.words = command.words};
    EACH(symbol, s, command.outputs)
        if (s->kind == PRICE || s->kind == OBJECTION) PUSH(a, parsed.outputs, (symbol){0, s->kind, s->text});
    EACH(symbol, s, best) PUSH(a, parsed.outputs, *s);
    return parsed;
}
