#include "runtime/pipeline.h"

#include "frontend/features.h"

enum { LIVE_FRAMES_A_TURN = 12 }; /* a stream's buffers keep the size of its longest turn */

static void free_stages(pipeline *p) {
    atros_feature_stream_free(p->front_end);
    atros_tdnn_stream_free(p->network);
    p->front_end = NULL;
    p->network = NULL;
}

void pipeline_begin(arena *a, pipeline *p, const atros_bundle *bundle, bool keeps_lattice) {
    free_stages(p);
    p->bundle = bundle;
    if (!p->decoder) p->decoder = borrow_decoder(bundle->pool);
    if (!p->decoder) p->decoder = atros_decoder_new(bundle->space);
    need(a, p->decoder && atros_decoder_begin(p->decoder, keeps_lattice));
    int32_t silence = bundle->space->network.hmms.silence;
    if (bundle->network) p->network = atros_tdnn_stream_new(bundle->network, &bundle->skipping, silence, false);
    need(a, p->network || !bundle->network);
}

void pipeline_use_live_mean(arena *a, pipeline *p, const float *preview, size_t count) {
    p->front_end = atros_feature_stream_new(&p->bundle->front_end, preview, count, false);
    need(a, p->front_end);
}

void feed_features(arena *a, pipeline *p, const float *features, size_t count, bool last) {
    int32_t frames = (int32_t)count;
    if (p->network) frames = atros_tdnn_stream_feed(p->network, features, frames, last, &features);
    need(a, frames >= 0 && atros_decoder_feed(p->decoder, features, frames, last));
}

void feed_samples(arena *a, pipeline *p, const float *samples, size_t count, bool last) {
    const atros_front_end *front_end = &p->bundle->front_end;
    size_t most = LIVE_FRAMES_A_TURN * (size_t)front_end->spectral.hop;
    int64_t room = (int64_t)atros_feature_stream_room(p->front_end, most) * feature_dimension(front_end);
    RESERVE(&a->escape, p->features, room);
    for (; count > most; samples += most, count -= most) feed_samples(a, p, samples, most, false);
    size_t frames = atros_feature_stream_feed(p->front_end, samples, count, last, p->features.items);
    feed_features(a, p, p->features.items, frames, last);
}

void pipeline_end(pipeline *p) {
    if (p->decoder) return_decoder(p->bundle->pool, p->decoder);
    p->decoder = NULL;
    pipeline_free(p);
}

void pipeline_free(pipeline *p) {
    free_stages(p);
    free(p->features.items);
    atros_decoder_free(p->decoder);
    *p = (pipeline){0};
}
