/* Each frame depends on the one before, so these loops run across bands, in a form that compilers vectorise. */
#include "frontend/noise.h"

enum { SPREAD = 4 }; /* a band's gain is averaged with this many to each side */

static const float MAX_GAIN = 20, PEAK_DECAY = 0.85f, MASKED_SHARE = 0.2f;
static const float MIN_POWER = 1e-6f; /* keeps digital silence from decaying into slow, subnormal numbers */

static float at_least(float x, float low) { return x > low ? x : low; }
static float at_most(float x, float high) { return x < high ? x : high; }
static float blend(float old, float keep, float new) { return keep * old + (1 - keep) * new; }

/* Rises slowly and falls fast, and so stays under speech. */
static float lower_envelope(float old, float new) { return blend(old, new >= old ? 0.995f : 0.5f, new); }

static void start(noise_tracker *tracker, const float *energy, int bands) {
    for (int b = 0; b < bands; b++) {
        tracker->power[b] = energy[b];
        tracker->noise[b] = tracker->floor[b] = energy[b] / MAX_GAIN;
    }
    tracker->started = true;
}

static void find_gains(noise_tracker *tracker, const float *energy, int bands, float *gains) {
    for (int b = 0; b < bands; b++) {
        float power = tracker->power[b] = at_least(blend(tracker->power[b], 0.7f, energy[b]), MIN_POWER);
        float noise = tracker->noise[b] = lower_envelope(tracker->noise[b], power);
        float signal = at_least(power - noise, 1);
        float floor = tracker->floor[b] = lower_envelope(tracker->floor[b], signal);
        /* What follows a loud sound and is much weaker is taken for its echo. */
        float peak = PEAK_DECAY * tracker->peak[b];
        float heard = signal < PEAK_DECAY * peak ? MASKED_SHARE * peak : signal;
        tracker->peak[b] = at_least(peak, signal);
        gains[b] = at_most(at_least(at_least(heard, floor) / power, 1 / MAX_GAIN), MAX_GAIN);
    }
}

void remove_noise(noise_tracker *tracker, float *frame, int bands) {
    float energy[ATROS_MAX_BANDS], gains[ATROS_MAX_BANDS + 2 * SPREAD];
    for (int b = 0; b < bands; b++) energy[b] = frame[b * ATROS_BLOCK];
    if (!tracker->started) start(tracker, energy, bands);
    find_gains(tracker, energy, bands, gains + SPREAD);
    for (int i = 0; i < SPREAD; i++) gains[i] = gains[SPREAD + bands + i] = 0;
    for (int b = 0; b < bands; b++) {
        float sum = 0, neighbours = at_most((float)b, SPREAD) + at_most((float)(bands - 1 - b), SPREAD);
        for (int i = 0; i <= 2 * SPREAD; i++) sum += gains[b + i];
        frame[b * ATROS_BLOCK] = energy[b] * sum / (1 + neighbours);
    }
}
