/* One utterance's way from samples through the front end and the network into a decoder. */
#ifndef ATROS_PIPELINE_H
#define ATROS_PIPELINE_H

#include "api/runtime.h"
#include "base/arena.h"

/* Those here are not in an arena: they outlive the step that makes them grow. */
typedef LIST(float) floats;

/* It starts as zeros. */
typedef struct {
    const atros_bundle *bundle;
    atros_decoder *decoder; /* borrowed from the bundle's pool */
    atros_feature_stream *front_end;
    atros_tdnn_stream *network;
    floats features;
} pipeline;

/* Begins an utterance, or the same one again. */
void pipeline_begin(arena *a, pipeline *p, const atros_bundle *bundle, bool keeps_lattice);
/* For audio that is not whole. CMN is live, and starts from the mean of the `preview` unless that is NULL. */
void pipeline_use_live_mean(arena *a, pipeline *p, const float *preview, size_t count);
void feed_samples(arena *a, pipeline *p, const float *samples, size_t count, bool last);
void feed_features(arena *a, pipeline *p, const float *features, size_t count, bool last);
void pipeline_end(pipeline *p);
/* It frees the decoder too, which may have failed, and does not touch the bundle, which may be gone. */
void pipeline_free(pipeline *p);

/* pool.c */
atros_decoder *borrow_decoder(atros_pool *pool);
void return_decoder(atros_pool *pool, atros_decoder *decoder);

/* input.c. The resampler is NULL for audio at the model's rate. */
void check_bundle(arena *a, const atros_bundle *bundle);
void check_samples(arena *a, const void *samples, size_t count, atros_format format);
atros_resampler *resampler_for(arena *a, const atros_bundle *bundle, int sample_rate);
void append_samples(arena *a, floats *to, atros_resampler *resampler, const float *samples, size_t count, bool last);
void append_raw_samples(arena *a, floats *to, atros_resampler *resampler, const void *samples, size_t count,
                        atros_format format);

#endif
