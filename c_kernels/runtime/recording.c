/* Decodes a whole recording as one utterance. */
#include "frontend/features.h"
#include "frontend/vad.h"
#include "results/results.h"
#include "runtime/pipeline.h"

enum { FRAMES_A_STEP = 96 }; /* few enough for a layer's inputs to stay in the cache beside its weights */
enum { SECONDS_AT_ONCE = 120, SAMPLES_A_FEED = 1 << 12 };

struct atros_recording {
    const atros_bundle *bundle;
    arena *a; /* until the result takes it */
    size_t most_samples;
    double start;
    bool is_live, has_ended, is_decoded, has_failed;
    int64_t length;
    atros_level level;
    syllable_detector syllables;
    floats samples;
    float *features; /* of a recording that is whole */
    size_t frames;
    size_t done; /* of those frames or, if it is live, of the samples */
    pipeline pipeline;
};

atros_recording *atros_recording_new(const atros_bundle *bundle, size_t most_samples, double start) {
    atros_recording *r = malloc(sizeof *r);
    if (!r) return NULL;
    *r = (atros_recording){bundle, arena_new(), most_samples, start,
                           .syllables = syllable_detector_new(bundle->front_end.sample_rate)};
    if (r->a) return r;
    free(r);
    return NULL;
}

void atros_recording_free(atros_recording *r) {
    if (!r) return;
    pipeline_free(&r->pipeline);
    arena_free(r->a);
    free(r->samples.items);
    free(r->features);
    free(r);
}

/* From this place on. The correction is that of all that has been heard so far. */
static void correct_level(atros_recording *r, int32_t first) {
    float *samples = r->samples.items + first;
    size_t count = (size_t)(r->samples.count - first);
    atros_level_learn(&r->level, samples, count);
    atros_level_correct(&r->level, samples, count, samples);
    detect_syllable(&r->syllables, samples, count);
}

static void begin_whole(atros_recording *r) {
    correct_level(r, 0);
    r->features = features_of_samples(&r->bundle->front_end, r->samples.items, (size_t)r->samples.count, &r->frames);
    need(r->a, r->features);
    free(r->samples.items);
    r->samples = (floats){0};
    pipeline_begin(r->a, &r->pipeline, r->bundle, true);
}

static void begin_live(atros_recording *r) {
    r->is_live = true;
    correct_level(r, 0);
    bool has_speech = atros_has_syllable(r->samples.items, r->most_samples, r->bundle->front_end.sample_rate);
    pipeline_begin(r->a, &r->pipeline, r->bundle, false);
    pipeline_use_live_mean(r->a, &r->pipeline, has_speech ? r->samples.items : NULL, r->most_samples);
}

static void take_samples(atros_recording *r, const float *samples, size_t count, bool last) {
    if (r->is_live && r->done == (size_t)r->samples.count) r->samples.count = 0, r->done = 0;
    int32_t first = r->samples.count;
    append_samples(r->a, &r->samples, NULL, samples, count, false);
    r->length += (int64_t)count;
    r->has_ended = last;
    if (r->is_live)
        correct_level(r, first);
    else if ((size_t)r->samples.count > r->most_samples)
        begin_live(r);
    else if (last)
        begin_whole(r);
}

void atros_recording_feed(atros_recording *r, const float *samples, size_t count, bool last) {
    if (r->has_failed || r->has_ended) return;
    if (setjmp(r->a->escape))
        r->has_failed = true;
    else
        take_samples(r, samples, count, last);
}

static bool decode_some(atros_recording *r) {
    const atros_front_end *front_end = &r->bundle->front_end;
    size_t left = (r->is_live ? (size_t)r->samples.count : r->frames) - r->done;
    size_t most = FRAMES_A_STEP * (r->is_live ? (size_t)front_end->spectral.hop : 1), count = left < most ? left : most;
    r->is_decoded = r->has_ended && count == left;
    if (r->is_live)
        feed_samples(r->a, &r->pipeline, r->samples.items + r->done, count, r->is_decoded);
    else
        feed_features(r->a, &r->pipeline, r->features + r->done * (size_t)feature_dimension(front_end), count,
                      r->is_decoded);
    r->done += count;
    return count < left;
}

bool atros_recording_step(atros_recording *r) {
    if (r->has_failed || r->is_decoded || !r->pipeline.decoder) return false;
    if (setjmp(r->a->escape)) return r->has_failed = true, false;
    return decode_some(r);
}

static atros_result *result_of(atros_recording *r) {
    atros_audio_info audio = {(double)r->length / r->bundle->front_end.sample_rate, r->start, r->syllables.found};
    reading result = final_result(&(path_reader){r->a, r->bundle, audio}, r->pipeline.decoder);
    atros_result *owner = handed_over(r->a, &result);
    r->a = NULL;
    pipeline_end(&r->pipeline);
    return owner;
}

atros_result *atros_recording_result(atros_recording *r, atros_error *error) {
    if (setjmp(r->a->escape)) r->has_failed = true;
    if (!r->has_failed) return result_of(r);
    report_error(error, cause_of_failure(r->a));
    return NULL;
}

/* What `atros_decode` must free, however it ends. */
typedef struct {
    atros_resampler *resampler;
    floats converted;
} conversion;

static void convert_and_decode(atros_recording *r, arena *a, conversion *c, const char *samples, size_t count,
                               atros_format format, int sample_rate) {
    c->resampler = resampler_for(a, r->bundle, sample_rate);
    double expected = (double)count * r->bundle->front_end.sample_rate / sample_rate;
    RESERVE(&a->escape, r->samples, (int64_t)fmin(expected, (double)r->most_samples)); /* so that they never move */
    for (bool last = false; !last && !r->has_failed; c->converted.count = 0) {
        size_t length = count < SAMPLES_A_FEED ? count : SAMPLES_A_FEED;
        last = length == count;
        append_raw_samples(a, &c->converted, c->resampler, samples, length, format);
        append_samples(a, &c->converted, c->resampler, NULL, 0, last);
        atros_recording_feed(r, c->converted.items, (size_t)c->converted.count, last);
        while (atros_recording_step(r)) continue;
        if (!last) samples += length * (format == ATROS_FLOAT ? sizeof(float) : sizeof(int16_t));
        count -= length;
    }
}

static void release_conversion(void *handle) {
    conversion *c = handle;
    atros_resampler_free(c->resampler);
    free(c->converted.items);
}

static void release_recording(void *recording) { atros_recording_free(recording); }

static atros_result *decode(arena *a, const atros_bundle *bundle, const void *samples, size_t count,
                            atros_format format, int sample_rate, atros_error *error) {
    check_bundle(a, bundle);
    check_samples(a, samples, count, format);
    size_t most_samples = SECONDS_AT_ONCE * (size_t)bundle->front_end.sample_rate;
    atros_recording *r = arena_own(a, atros_recording_new(bundle, most_samples, 0), release_recording);
    convert_and_decode(r, a, arena_own(a, NEW(a, conversion, 1), release_conversion), samples, count, format,
                       sample_rate);
    atros_result *result = atros_recording_result(r, error);
    arena_free(a);
    return result;
}

atros_result *atros_decode(const atros_bundle *bundle, const void *samples, size_t count, atros_format format,
                           int sample_rate, atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    return decode(a, bundle, samples, count, format, sample_rate, error);
}
