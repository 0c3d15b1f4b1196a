/* All that the search knows of acoustics. A senone is scored only when first asked for, and then for a whole
 * block of frames: it will nearly always be wanted again, and the other lanes cost nothing. */
#ifndef ATROS_SCORER_H
#define ATROS_SCORER_H

#include "api/kernels.h"

typedef struct {
    float lane[ATROS_BLOCK];
} block;

struct atros_scorer {
    void (*load)(atros_scorer *scorer); /* a new block has come; may be NULL */
    void (*score)(atros_scorer *scorer, int32_t senone, block *scores);
    int32_t dimension, senones;
    const float *frames[ATROS_BLOCK]; /* the caller's */
    block *scores; /* [senone] */
    bool *scored;  /* [senone] */
    int64_t senone_blocks;
};

/* One zeroed allocation, so that every scorer is freed alike: `size` bytes for a struct that begins with an
 * atros_scorer, and `extra` aligned bytes, which *extra_memory is pointed to. */
void *scorer_new(size_t size, int32_t dimension, int32_t senones, size_t extra, void **extra_memory);
void scorer_load(atros_scorer *scorer, const float *frames, int32_t count);
/* Loads as many of the first rows as go with the first senone and fit a block, and returns their number. */
int32_t scorer_load_turns(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                          int32_t count);

static inline const block *scorer_scores(atros_scorer *scorer, int32_t senone) {
    if (!scorer->scored[senone]) {
        scorer->score(scorer, senone, &scorer->scores[senone]);
        scorer->scored[senone] = true;
        scorer->senone_blocks++;
    }
    return &scorer->scores[senone];
}

#endif
