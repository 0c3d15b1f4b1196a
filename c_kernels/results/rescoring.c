/* Ranks a lattice's paths by a language model that is larger than the search's. */
#include "results/lattices.h"

enum { CANDIDATES = 5 }; /* for each path that is wanted */
static const float BEAM = 20;
static const float UNKNOWN_WORD = -15; /* the least log probability of a word that the model has no way to score */

typedef struct {
    arena *a;
    const atros_word_lattice *lattice;
    bool keeps_weights; /* those that choose between meanings stay beside the new ones, and others are replaced */
    atros_walker *walker;
    atros_edge *by_word; /* the labels and the weight with which each of the lattice's words is read */
} rescorer;

static atros_edge *readings_of_words(arena *a, const atros_transducer *larger, const atros_strings *words) {
    /* A small model's rarest word is far commoner than that, and a word that it lacks must still have a chance. */
    atros_edge unknown = {0};
    for (int32_t arc = larger->first_arc[0]; arc < larger->first_arc[1]; arc++)
        unknown.weight = fmaxf(fminf(unknown.weight, larger->weight[arc]), UNKNOWN_WORD);
    int32_t label = find_label(larger, UNKNOWN);
    if (label != ATROS_NONE) unknown = (atros_edge){.first = label, .last = labels_end(larger, label)};

    atros_edge *edges = NEW(a, atros_edge, words->count);
    table *numbers = arena_table(a, sizeof(key));
    bool is_new;
    for (int32_t word = 0; word < words->count; word++) {
        table_find(numbers, &(key){.low = hash_text(0, string_at(words, word))}, &is_new);
        if (word) edges[word] = unknown;
    }
    for (label = larger->words.count - 1; label > ATROS_END; label--) {
        int32_t word = *table_slot(numbers, (key){.low = hash_text(0, word_of(larger, label))}) - 1;
        if (word > 0 && larger->callee[label] == ATROS_NONE)
            edges[word] = (atros_edge){.first = label, .last = labels_end(larger, label)};
    }
    return edges;
}

/* Adds the best path over these links, which are sorted by source. The list stays sorted by score. */
static void add_best_walk(const rescorer *r, scored_paths *paths, integers links) {
    const atros_word_lattice *l = r->lattice;
    atros_edge *edges = NEW(r->a, atros_edge, links.count);
    for (int32_t i = 0; i < links.count; i++) {
        int32_t link = links.items[i];
        edges[i] = r->by_word[l->word[link]];
        edges[i].source = l->source[link];
        edges[i].target = l->target[link];
        edges[i].weight += (float)(link_score(l, link) - (r->keeps_weights ? 0 : l->language[link]));
    }
    atros_walked walked;
    need(r->a, atros_walk(r->walker, edges, links.count, l->nodes, BEAM, NEW(r->a, bool, l->nodes), &walked));
    scored_path best = {.score = walked.score};
    for (int32_t i = walked.length; i--;)
        if (walked.moves[i].edge != ATROS_NONE) PUSH(r->a, best.links, links.items[walked.moves[i].edge]);
    if (!best.links.count) return;
    PUSH(r->a, *paths, best);
    int32_t at = paths->count - 1;
    for (; at && paths->items[at - 1].score < best.score; at--) paths->items[at] = paths->items[at - 1];
    paths->items[at] = best;
}

static integers links_by_source(arena *a, const atros_word_lattice *l) {
    int32_t *next = NEW(a, int32_t, l->nodes + 1), *links = NEW(a, int32_t, l->links);
    for (int32_t link = 0; link < l->links; link++) next[l->source[link] + 1]++;
    for (int32_t node = 0; node < l->nodes; node++) next[node + 1] += next[node];
    for (int32_t link = 0; link < l->links; link++) links[next[l->source[link]]++] = link;
    return (integers){links, l->links, l->links};
}

scored_paths rescored(arena *a, const atros_transducer *larger, const atros_word_lattice *l, int32_t count,
                      bool by_meaning) {
    rescorer r = {a, l, by_meaning, arena_walker(a, larger), readings_of_words(a, larger, &l->words)};
    scored_paths paths = {0};
    add_best_walk(&r, &paths, links_by_source(a, l));
    atros_paths *good_before = count > 1 ? paths_of(a, l, by_meaning) : NULL;
    for (int32_t tried = 0; good_before && tried < CANDIDATES * count; tried++) {
        integers links = next_path(good_before).links;
        if (!links.count) break;
        add_best_walk(&r, &paths, links);
    }
    return paths;
}
