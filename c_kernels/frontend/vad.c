#include "frontend/vad.h"

#include <math.h>
#include <string.h>

enum { HOPS_IN_AN_ONSET = 4, LEVELS_REMEMBERED = 198, LONGEST_QUIET = 1 << 20 };
static const double SYLLABLE_ABOVE_FLOOR = 4.5, SOUND_ABOVE_FLOOR = 3;
static const double LOUD_SOUND_BELOW_PEAK = 35; /* a breath or an echo is not this near it */

static double decibels(double energy) { return 10 * log10(fmax(energy, 1e-300)); }

/* Takes samples up to the end of a hop, and returns whether it got there. The energy is that of the slope, so that hum
 * and offset do not count. */
static bool measure_hop(energy_meter *meter, const float **samples, size_t *count) {
    size_t wanted = (size_t)(meter->hop - meter->filled), length = *count < wanted ? *count : wanted;
    if (!length) return false;
    const float *x = *samples;
    float energy = meter->energy, previous = meter->filled ? meter->previous_sample : *x;
    for (size_t i = 0; i < length; previous = x[i++]) energy += (x[i] - previous) * (x[i] - previous);
    *samples += length;
    *count -= length;
    meter->previous_sample = previous;
    meter->energy = energy;
    meter->filled += (int32_t)length;
    if (length < wanted) return false;

    memmove(meter->latest + 1, meter->latest, sizeof meter->latest - sizeof *meter->latest);
    meter->latest[0] = energy;
    meter->energy = 0;
    meter->filled = 0;
    meter->hops++;
    return true;
}

syllable_detector syllable_detector_new(int32_t sample_rate) {
    return (syllable_detector){.meter.hop = sample_rate / HOPS_A_SECOND, .floor = INFINITY};
}

void detect_syllable(syllable_detector *d, const float *samples, size_t count) {
    while (!d->found && measure_hop(&d->meter, &samples, &count)) {
        if (d->meter.hops < HOPS_IN_A_SYLLABLE) continue;
        float least = INFINITY, sum = 0;
        for (int i = 0; i < HOPS_IN_A_SYLLABLE; i++) {
            least = fminf(least, d->meter.latest[i]);
            sum += d->meter.latest[i];
        }
        d->sustained = fmaxf(d->sustained, least);
        d->floor = fminf(d->floor, sum / HOPS_IN_A_SYLLABLE);
        d->found = decibels(d->sustained) > decibels(d->floor) + SYLLABLE_ABOVE_FLOOR;
    }
}

bool atros_has_syllable(const float *samples, size_t count, int32_t sample_rate) {
    syllable_detector detector = syllable_detector_new(sample_rate);
    detect_syllable(&detector, samples, count);
    return detector.found;
}

sound_tracker sound_tracker_new(int32_t sample_rate) {
    return (sound_tracker){.meter.hop = sample_rate / HOPS_A_SECOND};
}

static void keep_levels(sound_tracker *t, int32_t most) {
    if (t->count <= most) return;
    memmove(t->levels, t->levels + t->count - most, (size_t)most * sizeof *t->levels);
    t->count = most;
}

static int64_t place_of_level(const sound_tracker *t, int32_t index) {
    int64_t hops = t->meter.hops - t->count + index;
    return hops > 0 ? hops * t->meter.hop : 0;
}

static int64_t last_above(const sound_tracker *t, double threshold) {
    int32_t index = t->count - 1;
    while (index >= 0 && !(t->levels[index] > threshold)) index--;
    return place_of_level(t, index);
}

void track_sound(sound_tracker *t, const float *samples, size_t count) {
    keep_levels(t, LEVELS_REMEMBERED);
    while (measure_hop(&t->meter, &samples, &count)) {
        if (t->meter.hops < HOPS_SMOOTHED) continue;
        double sum = 0;
        for (int i = 0; i < HOPS_SMOOTHED; i++) sum += t->meter.latest[i];
        keep_levels(t, MOST_LEVELS - 1);
        t->levels[t->count++] = decibels(sum);
    }
    if (!t->count) return;
    double peak = t->floor = t->levels[0];
    for (int32_t i = 1; i < t->count; i++) {
        peak = t->levels[i] > peak ? t->levels[i] : peak;
        t->floor = t->levels[i] < t->floor ? t->levels[i] : t->floor;
    }
    t->last_sound = last_above(t, t->floor + SOUND_ABOVE_FLOOR);
    t->last_loud_sound = last_above(t, fmax(t->floor + SOUND_ABOVE_FLOOR, peak - LOUD_SOUND_BELOW_PEAK));
}

int64_t sound_onset(const sound_tracker *t, int64_t earliest) {
    if (t->last_sound <= earliest) return ATROS_NONE;
    int64_t first = t->count - t->meter.hops + earliest / t->meter.hop;
    for (int32_t index = first > 0 ? (int32_t)first : 0, run = 0; index < t->count; index++) {
        run = t->levels[index] > t->floor + SOUND_ABOVE_FLOOR ? run + 1 : 0;
        if (run == HOPS_IN_AN_ONSET) return place_of_level(t, index + 1 - run);
    }
    return ATROS_NONE;
}

float level_of(const float *weights, const float *frame, int32_t dimension) {
    float level = 0;
    for (int32_t i = 0; i < dimension; i++) level += weights[i] * frame[i];
    return level;
}

int32_t count_quiet(const atros_silence_skipping *s, const float *frame, int32_t dimension, int32_t quiet_frames) {
    if (!s->level || level_of(s->level, frame, dimension) > -s->quiet_db) return 0;
    return quiet_frames + (quiet_frames < LONGEST_QUIET);
}
