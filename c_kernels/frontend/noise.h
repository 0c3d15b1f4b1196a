/* Noise removal in mel bands, as Sphinx models are trained with. */
#ifndef ATROS_NOISE_H
#define ATROS_NOISE_H

#include "api/kernels.h"

/* Starts as all zeros. */
typedef struct {
    bool started;
    float power[ATROS_MAX_BANDS], noise[ATROS_MAX_BANDS], floor[ATROS_MAX_BANDS], peak[ATROS_MAX_BANDS];
} noise_tracker;

/* Scales the next frame in place. Its band b is frame[b * ATROS_BLOCK]. */
void remove_noise(noise_tracker *tracker, float *frame, int bands);

#endif
