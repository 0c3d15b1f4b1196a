#include <math.h>

#include "api/kernels.h"

enum { STEP_BITS = 6, MOST_GAIN_BITS = 24, COLUMNS = 64 };
static const float HARMLESS_OFFSET = 300; /* a hundredth of full scale */
static const float FAINT = 64;            /* a smaller swing is 60 dB below full scale */

/* The samples are dealt into columns, which the compiler can vectorise. */
static void measure(const float *samples, size_t count, float *swing, float *mean) {
    float lowest[COLUMNS], highest[COLUMNS];
    double sums[COLUMNS] = {0};
    for (int c = 0; c < COLUMNS; c++) lowest[c] = highest[c] = *samples;
    for (size_t first = 0; first < count; first += COLUMNS) {
        const float *row = samples + first;
        for (size_t c = 0, length = count - first < COLUMNS ? count - first : COLUMNS; c < length; c++) {
            lowest[c] = row[c] < lowest[c] ? row[c] : lowest[c];
            highest[c] = row[c] > highest[c] ? row[c] : highest[c];
            sums[c] += row[c];
        }
    }
    for (int c = 1; c < COLUMNS; c++) {
        *lowest = fminf(*lowest, lowest[c]);
        *highest = fmaxf(*highest, highest[c]);
        *sums += sums[c];
    }
    *swing = *highest - *lowest;
    *mean = (float)(*sums / (double)count);
}

bool atros_level_learn(atros_level *level, const float *samples, size_t count) {
    if (level->swing >= FAINT || !count) return false;
    float swing, mean;
    measure(samples, count, &swing, &mean);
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
