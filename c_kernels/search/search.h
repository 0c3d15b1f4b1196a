/* The state of the search, shared by the files that hold its phases. search.c says how they fit together. */
#ifndef ATROS_SEARCH_H
#define ATROS_SEARCH_H

#include <math.h>

#include "search/calls.h"
#include "search/contexts.h"
#include "search/lattice.h"
#include "scoring/scorer.h"
#include "search/trees.h"

/* The head of a path. */
typedef struct {
    float score;         /* add atros_search.offset for the whole of it */
    int32_t backpointer; /* its latest, or ATROS_NONE */
} token;

#define NO_TOKEN ((token){-INFINITY, ATROS_NONE})

/* One HMM of the implicit network. */
typedef struct {
    union {
        node *node;
        uint64_t node_bits; /* makes the key the same size on every machine */
    };
    int32_t caller;
    int32_t variant; /* the HMM or, in a leaf, the right-context variant */
} site;

/* Its rows are those of a topology: first the entry, which holds what will enter with the next frame, then the
 * states. */
typedef struct {
    site site;
    struct row {
        token token;
        union {
            int32_t topology; /* in the entry */
            int32_t senone;
        };
    } rows[];
} hypothesis;

enum { ENTRY = 0 };

/* A token that leaves its HMM. */
typedef struct {
    site site;
    token token;
} departure;

/* Where the paths that end a word in this frame meet: the best for each context that the next word may begin with. */
typedef struct {
    place place;
    int64_t left; /* context */
    tree *tree;
    token tokens[];
} junction;

/* A token on its way to a junction. Its backpointer is recorded only if it wins there. */
typedef struct {
    place place;
    int32_t left, right_variant;
    int32_t hops; /* along arcs that consume nothing */
    token token;
    const node *leaf;
    const word *word; /* one of the leaf's */
} arrival;

typedef struct atros_search {
    const atros_network *network;
    atros_options options;
    atros_scorer *scorer;
    jmp_buf escape;

    /* Kept from one utterance to the next. */
    tree_cache tree_cache;
    fan_outs fan_outs;
    table calls;
    size_t evict_at;

    table hypotheses, junctions;
    LIST(float) bests; /* of each hypothesis */
    LIST(departure) departures;
    LIST(arrival) arrivals;
    float best, cutoff;
    double offset; /* taken out of all scores, to keep floats precise */
    baselines baselines;
    token ending;  /* the best path that ends a sentence in this frame */

    LIST(atros_backpointer) backpointers, path;
    LIST(int32_t) renumbered;
    int32_t sweep_at;
    lattice lattice;
    atros_counters counters;
} atros_search;

static inline hypothesis *hypothesis_at(const atros_search *s, int32_t i) { return table_item(&s->hypotheses, i); }

/* The lowest score that a beam lets through. */
static inline float floor_of(const atros_search *s, float beam) {
    return s->best - beam > s->cutoff ? s->best - beam : s->cutoff;
}

/* search.c. The scorer is not its own, so that a phone loop can share its work. */
atros_search *search_new(const atros_network *network, const atros_options *options, atros_scorer *scorer);
void search_free(atros_search *s);
bool search_begin(atros_search *s);
/* Advances a search and, unless it is NULL, a phone loop. Each takes look-ahead scores as [frame][phone], or NULL. */
bool search_feed(atros_search *s, const float *look_ahead, atros_search *phone_loop, const float *loop_look_ahead,
                 const float *frames, int32_t count);
bool search_path(atros_search *s, bool finished, atros_path *path);
float search_ending_gap(const atros_search *s);
atros_counters search_counters(const atros_search *s);

/* entries.c */
void enter_next_phones(atros_search *s, const float *look_ahead);
void enter_next_words(atros_search *s, const float *look_ahead);

/* viterbi.c */
void update_hmms(atros_search *s, int32_t lane);
void choose_cutoff(atros_search *s);
void prune(atros_search *s);
void list_departures(atros_search *s, float floor);

/* junctions.c */
void begin_sentence(atros_search *s);
void end_words(atros_search *s, float floor);

/* lattice.c */
bool search_lattice(atros_search *s, atros_lattice *found);
void record_frame(atros_search *s);
void record_word_end(atros_search *s, const arrival *a, int32_t caller_before, bool ends_sentence);

/* backpointers.c */
token record_phone(atros_search *s, token t, const node *n, int32_t hmm);
token record_arrival(atros_search *s, const arrival *a);
void sweep_backpointers(atros_search *s);
atros_path trace_back(atros_search *s, token last, bool complete);

#endif
