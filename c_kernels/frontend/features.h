#ifndef ATROS_FEATURES_H
#define ATROS_FEATURES_H

#include "api/kernels.h"

enum { MOST_STAGES = 4, MOST_COEFFICIENTS = ATROS_MAX_BANDS + 1 };

/* The features of a whole recording, which the caller frees; or NULL if memory runs out. */
float *features_of_samples(const atros_front_end *front_end, const float *samples, size_t count, size_t *frames);

static inline int32_t feature_dimension(const atros_front_end *front_end) {
    return front_end->stages[front_end->stage_count - 1].taps->rows;
}

#endif
