/* The mean of a whole utterance. Long silences stay out of it, or it would tell how much of a clip is pause. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "frontend/vad.h"

/* The level that `margin` frames exceed, so that a click is not taken for the peak. `loudest` has room for one more. */
static float lasting_peak(const float *levels, size_t count, size_t margin, float *loudest) {
    size_t kept = 0;
    for (size_t frame = 0; frame < count; frame++) {
        if (kept > margin && !(levels[frame] > loudest[margin])) continue;
        size_t at = kept <= margin ? kept++ : margin;
        for (; at && loudest[at - 1] < levels[frame]; at--) loudest[at] = loudest[at - 1];
        loudest[at] = levels[frame];
    }
    return loudest[kept - 1];
}

/* The frames near the peak, and those within the margin of them, but no digital silence. */
static bool find_speech(const atros_cmn_deltas_tables *tables, const float *cepstra, size_t count, bool *is_speech) {
    size_t margin = (size_t)tables->speech_margin, width = (size_t)tables->coefficients;
    float *levels = malloc((count + margin + 1) * sizeof *levels);
    if (!levels) return false;
    for (size_t t = 0; t < count; t++) levels[t] = level_of(tables->level, cepstra + t * width, tables->coefficients);
    float threshold = lasting_peak(levels, count, margin, levels + count) - tables->speech_range;
    for (size_t ahead = 0, reach = 0; ahead < count + margin; ahead++) {
        if (ahead < count && levels[ahead] > threshold) reach = ahead + margin + 1;
        if (ahead >= margin) is_speech[ahead - margin] = ahead - margin < reach && levels[ahead - margin] >= 0;
    }
    free(levels);
    return true;
}

/* One word's spectrum is more its own than the room's, so the prior gives a part of the shape, but not the level. */
static void lean_to_prior(const atros_front_end *front_end, double share, double *mean) {
    const float *level = front_end->stages->level, *prior = front_end->prior_mean;
    int32_t width = front_end->stages->coefficients, carriers = 0;
    double gain = 0;
    for (int32_t c = 0; level && c < width; c++)
        if (level[c]) gain += mean[c] - prior[c], carriers++;
    for (int32_t c = 0; c < width; c++)
        mean[c] -= share * (mean[c] - prior[c] - (level && level[c] ? gain / carriers : 0));
}

bool atros_speech_mean(const atros_front_end *front_end, const float *cepstra, size_t count, float *mean) {
    const atros_cmn_deltas_tables *tables = front_end->stages;
    size_t width = (size_t)tables->coefficients, frames = 0;
    double *sums = calloc(width * sizeof *sums + count * sizeof(bool), 1);
    if (!sums) return false;
    bool *is_speech = (bool *)(sums + width);
    bool succeeded = !count || !tables->level || find_speech(tables, cepstra, count, is_speech);
    for (size_t t = 0; t < count; t++) {
        if (tables->level && !is_speech[t]) continue; /* HTK's models are trained with the silences in */
        for (size_t c = 0; c < width; c++) sums[c] += cepstra[t * width + c];
        frames++;
    }
    for (size_t c = 0; c < width; c++) sums[c] = frames ? sums[c] / (double)frames : front_end->prior_mean[c];
    if ((double)frames < front_end->short_frames)
        lean_to_prior(front_end, 1 - (double)frames / front_end->short_frames, sums);
    for (size_t c = 0; c < width; c++) mean[c] = (float)sums[c];
    free(sums);
    return succeeded;
}
