#include <math.h>

#include "api/kernels.h"

enum { STEP_BITS = 6, MOST_GAIN_BITS = 24 };
static const float HARMLESS_OFFSET = 300; /* a hundredth of full scale */
static const float FAINT = 64;            /* a smaller swing is 60 dB below full scale */

bool atros_level_learn(atros_level *level, const float *samples, size_t count) {
    if (level->swing >= FAINT || !count) return false;
    float lowest = *samples, highest = *samples;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        lowest = samples[i] < lowest ? samples[i] : lowest;
        highest = samples[i] > highest ? samples[i] : highest;
        sum += samples[i];
    }
    float swing = highest - lowest, mean = (float)(sum / (double)count);
    if (swing <= level->swing) return false;
    atros_level before = *level;
    if (!level->swing && fabsf(mean) > fminf(HARMLESS_OFFSET, ldexpf(swing, STEP_BITS))) level->offset = mean;
    level->swing = swing;
    level->gain_bits = 0;
    while (ldexpf(swing, level->gain_bits) < FAINT && level->gain_bits < MOST_GAIN_BITS) level->gain_bits += STEP_BITS;
    return level->offset != before.offset || level->gain_bits != before.gain_bits;
}

void atros_level_correct(const atros_level *level, const float *samples, size_t count, float *corrected) {
    float offset = level->offset, gain = ldexpf(1, level->gain_bits);
    for (size_t i = 0; i < count; i++) corrected[i] = (samples[i] - offset) * gain;
}
