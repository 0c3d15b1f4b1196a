#ifndef ATROS_CMN_DELTAS_H
#define ATROS_CMN_DELTAS_H

#include "api/kernels.h"

typedef struct cmn_deltas cmn_deltas;

/* `mean` is copied, and counts for `mean_frames` as it follows the frames. If that is infinite, it stays.
 * The stage is one allocation. */
cmn_deltas *cmn_deltas_new(const atros_cmn_deltas_tables *tables, const float *mean, float mean_frames, bool portable);

/* Writes at most count + reach frames and returns their number. The `last` call gives up the frames held back. */
size_t cmn_deltas_feed(cmn_deltas *stage, const float *cepstra, size_t count, bool last, float *features);

#endif
