/* A program's audio, brought to the model's rate and to the scale of 16 bits. */
#include <math.h>

#include "base/text.h"
#include "runtime/pipeline.h"

enum { LOWEST_RATE = 1000, HIGHEST_RATE = 768000, FULL_SCALE = 32768, SAMPLES_A_TURN = 1024 };
static const float LOUDEST_FLOAT = 16; /* mixing may overshoot 1, but not this far */

void check_bundle(arena *a, const atros_bundle *bundle) {
    if (!bundle) fail(a, "the bundle is NULL; see the error of atros_open");
}

void check_samples(arena *a, const void *samples, size_t count, atros_format format) {
    if (format != ATROS_INT16 && format != ATROS_FLOAT) fail(a, "the format must be ATROS_INT16 or ATROS_FLOAT");
    if (count && !samples) fail(a, "the samples are NULL, but their count is not zero");
    if (count >= SIZE_MAX / sizeof(float)) /* such as the -1 of a failed read, even if divided by a sample's size */
        fail(a, "the count of samples is negative or far too large");
}

atros_resampler *resampler_for(arena *a, const atros_bundle *bundle, int sample_rate) {
    if (sample_rate < LOWEST_RATE || sample_rate > HIGHEST_RATE)
        fail(a, format(a, "the sample rate is %d; it must be in hertz, from %d to %d", sample_rate, LOWEST_RATE,
                       HIGHEST_RATE));
    if (sample_rate == bundle->front_end.sample_rate) return NULL;
    atros_resampler *resampler = atros_resampler_new(sample_rate, bundle->front_end.sample_rate);
    need(a, resampler);
    return resampler;
}

void append_samples(arena *a, floats *to, atros_resampler *resampler, const float *samples, size_t count, bool last) {
    need(a, count < INT32_MAX);
    RESERVE(&a->escape, *to, to->count + (int64_t)(resampler ? atros_resampler_room(resampler, count) : count) + 1);
    if (resampler)
        count = atros_resampler_feed(resampler, samples, count, last, to->items + to->count);
    else if (count)
        memcpy(to->items + to->count, samples, count * sizeof *samples);
    to->count += (int32_t)count;
}

static void scale_floats(arena *a, const float *samples, size_t count, float *scaled) {
    bool are_in_range = true;
    for (size_t i = 0; i < count; i++) {
        are_in_range &= fabsf(samples[i]) <= LOUDEST_FLOAT;
        scaled[i] = samples[i] * FULL_SCALE;
    }
    if (!are_in_range)
        fail(a, "float audio must lie in [-1, 1], and this is far louder or not a number; scale it down");
}

void append_raw_samples(arena *a, floats *to, atros_resampler *resampler, const void *samples, size_t count,
                        atros_format format) {
    float scaled[SAMPLES_A_TURN];
    for (size_t done = 0, length; done < count; done += length) {
        length = count - done < SAMPLES_A_TURN ? count - done : SAMPLES_A_TURN;
        if (format == ATROS_FLOAT) scale_floats(a, (const float *)samples + done, length, scaled);
        for (size_t i = 0; format == ATROS_INT16 && i < length; i++) scaled[i] = ((const int16_t *)samples)[done + i];
        append_samples(a, to, resampler, scaled, length, false);
    }
}
