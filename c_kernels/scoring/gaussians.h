/* The Gaussian scorer works in two stages, both on demand. A codebook's Gaussians are evaluated once a block and
 * cut down to a shortlist for each stream; each senone of that codebook then weights the shortlists. */
#ifndef ATROS_GAUSSIANS_H
#define ATROS_GAUSSIANS_H

#include "base/cpu.h"
#include "scoring/scorer.h"

typedef struct {
    block best;          /* the highest log density of each frame */
    int32_t first, last; /* its range of `densities` and `ratios` */
} shortlist;

typedef struct {
    atros_scorer scorer;
    const atros_mixtures *mixtures;
    block *features;       /* [dimension] */
    block *log_densities;  /* [stream][density], of the codebook in hand */
    int64_t blocks;        /* loaded so far, */
    int64_t *made_in;      /* and by codebook, the one for which its shortlists were made */
    shortlist *shortlists; /* [codebook][stream] */
    int32_t *densities;    /* the Gaussians on the shortlists, */
    block *ratios;         /* and their densities over the best one's */
    int32_t listed;
    bool portable;
} gaussian_scorer;

DECLARE_KERNEL(void, score_mixture, (atros_scorer *scorer, int32_t senone, block *scores));
DECLARE_KERNEL(void, accumulate_block, (atros_scorer *scorer, int32_t senone, const float *weights, int32_t count,
                                        const atros_statistics *sums, int32_t *best));

#endif
