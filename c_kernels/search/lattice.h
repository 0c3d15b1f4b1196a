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
} passage;

/* An arrival. There is one for each blade, so they share their passage. */
typedef struct {
    float score; /* add its frame's offset */
    int32_t passage, blade;
    int32_t step; /* the one before its last phone, if the lattice lists phones */
} note;

/* What a path's score is compared with at one frame. See `atros_step`. */
typedef struct {
    double rival, silence;
} baselines;

typedef struct {
    int32_t first_note, first_vertex, last_vertex;
    double offset;
    baselines baselines;
} noted_frame;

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
    const note *note;
    const passage *passage;
    double loss, backoff;
} way;

typedef struct {
    LIST(passage) passages;
    LIST(note) notes;
    LIST(noted_frame) frames;
    LIST(way) ways;
    LIST(atros_link) links;
    LIST(atros_link_phone) phones;
    table vertices;
} lattice;

#endif
