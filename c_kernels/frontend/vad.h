/* Voice activity detection (VAD) by energy. There is one rule: speech is near the peak and well above the floor.
 * Its users differ in their thresholds, and in where they look for the peak and the floor. Levels are in dB. */
#ifndef ATROS_VAD_H
#define ATROS_VAD_H

#include "api/kernels.h"

enum { HOPS_A_SECOND = 100, HOPS_IN_A_SYLLABLE = 6, HOPS_SMOOTHED = 3, MOST_LEVELS = 400 };

/* Measures the energy of each hop, and keeps the latest few. */
typedef struct {
    int32_t hop, filled;
    int64_t hops;
    float previous_sample, energy;
    float latest[HOPS_IN_A_SYLLABLE]; /* the newest first */
} energy_meter;

/* Speech stays louder than its background for a while. Hiss is never louder, and a click does not stay.
 * It works on samples, since noise removal gives a click a tail and makes steady noise fade. */
typedef struct {
    energy_meter meter;
    float sustained, floor; /* energies */
    bool found;
} syllable_detector;

syllable_detector syllable_detector_new(int32_t sample_rate);
void detect_syllable(syllable_detector *detector, const float *samples, size_t count);

/* Tells when a stream last stood out from its background. Places are samples from the start of the stream. */
typedef struct {
    energy_meter meter;
    int64_t last_sound, last_loud_sound;
    int32_t count;
    double floor, levels[MOST_LEVELS]; /* of the last two seconds, the oldest first */
} sound_tracker;

sound_tracker sound_tracker_new(int32_t sample_rate);
void track_sound(sound_tracker *tracker, const float *samples, size_t count);
/* Where the first sound since then begins that lasts longer than a click, or ATROS_NONE. */
int64_t sound_onset(const sound_tracker *tracker, int64_t earliest);

float level_of(const float *weights, const float *frame, int32_t dimension);
/* Takes the number of frames that it has been since speech, and returns that number after one more frame. */
int32_t count_quiet(const atros_silence_skipping *skipping, const float *frame, int32_t dimension,
                    int32_t quiet_frames);

#endif
