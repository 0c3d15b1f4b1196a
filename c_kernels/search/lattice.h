/* What a search keeps for its lattice. lattice.c says how it is used. */
#ifndef ATROS_LATTICE_H
#define ATROS_LATTICE_H

#include "search/calls.h"
#include "search/trees.h"

/* A word and where it began, in terms that outlive the trees. */
typedef struct {
    double score_before;
    place before, after;
    word word;
    int32_t frame_before, leaf_state;
} word_start;

/* A word-end record. A word has one for each right-context variant, and they share its start. */
typedef struct {
    float score; /* add its frame's offset */
    int32_t word_start, right_variant;
    int32_t backpointer; /* the one before its last phone, if the lattice lists phones */
} word_end;

/* What a path's score is compared with at one frame. See `atros_backpointer`. */
typedef struct {
    double phone_loop, silence;
} baselines;

typedef struct {
    int32_t first_word_end, first_vertex, last_vertex;
    double offset;
    baselines baselines;
} lattice_frame;

/* A node of the lattice. Its key ends before `caller`: the score tells which path it began from. */
typedef struct {
    int32_t frame, state;
    float rough_score;
    int16_t context;
    uint16_t hops; /* along silent arcs to the next word, which keeps their loops out of the lattice */
    int32_t caller, next, number;
    double score; /* of the best path to it */
    double slack; /* of the best path through it, less that of the best of all */
} vertex;

typedef struct {
    const word_end *word_end;
    const word_start *word_start;
    double loss, backoff;
} predecessor;

typedef struct {
    LIST(word_start) word_starts;
    LIST(word_end) word_ends;
    LIST(lattice_frame) frames;
    LIST(predecessor) predecessors;
    LIST(atros_link) links;
    LIST(atros_link_phone) phones;
    table vertices;
} lattice;

#endif
