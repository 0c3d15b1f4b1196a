/* The lattice of words that a search leaves, and the paths through it. */
#ifndef ATROS_LATTICES_H
#define ATROS_LATTICES_H

#include "results/segments.h"

typedef struct {
    atros_word_lattice words; /* its times are frames */
    const atros_transducer *transducer;
    const atros_link *records; /* by link */
    const double *posteriors;
} searched_lattice;

typedef struct {
    integers links;
    double score; /* on the scale of the language's log probabilities */
} scored_path;

typedef LIST(scored_path) scored_paths;

static inline double link_score(const atros_word_lattice *l, int32_t link) {
    return (double)l->acoustic[link] / l->language_weight + l->language[link];
}

/* lattices.c. There is none if no path is complete, or the search keeps no lattice. */
const searched_lattice *lattice_of(arena *a, atros_decoder *decoder);
/* By node, the score of the paths from the start to it, or from it to the end: their best, or their log sum. */
double *path_totals(arena *a, const atros_word_lattice *l, bool best_only, bool backward);
segments segments_of_links(arena *a, const searched_lattice *l, integers links);
/* Each word gets the probability that it is being said in its middle, and the lattice's density beside it. */
void add_posteriors(arena *a, const searched_lattice *l, segments path);

/* paths.c. After the last path, one has no links. */
atros_paths *paths_of(arena *a, const atros_word_lattice *l, bool by_meaning);
scored_path next_path(atros_paths *paths);

/* rescoring.c. The first is the best of the whole lattice by the larger model; the rest were good before. */
scored_paths rescored(arena *a, const atros_transducer *larger, const atros_word_lattice *l, int32_t count,
                      bool by_meaning);

#endif
