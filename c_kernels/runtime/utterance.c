#include "runtime/utterance.h"

#include "search/decoder.h"

static const double COMPLETE_WITHIN =
    2.5; /* nats of the task's own: a sentence may end where that is one chance in twelve */
static const double SECONDS_FOR_CMN = 1;

/* The samples are moved only now and then, and the memory of a long utterance is given back after it. */
void forget_before(audio_buffer *b, int64_t place) {
    int32_t dropped = (int32_t)(place > b->first ? place - b->first : 0), kept = b->samples.count - dropped;
    if (dropped <= kept / 4) return;
    memmove(b->samples.items, b->samples.items + dropped, (size_t)kept * sizeof(float));
    b->samples.count = kept;
    b->first = place;
    if (b->samples.capacity <= 3 * (int64_t)kept + 16) return;
    float *smaller = realloc(b->samples.items, (size_t)(2 * kept + 16) * sizeof(float));
    if (smaller) b->samples = (floats){smaller, kept, 2 * kept + 16};
}

static const float *corrected_samples(arena *a, const audio_buffer *b, int64_t first, int64_t last) {
    if (!b->level.offset && !b->level.gain_bits) return recorded_at(b, first);
    float *samples = NEW(a, float, last - first);
    atros_level_correct(&b->level, recorded_at(b, first), (size_t)(last - first), samples);
    return samples;
}

void abandon_utterance(utterance *u) {
    pipeline_end(&u->pipeline);
    u->bundle = NULL;
}

void open_utterance(arena *a, utterance *u, const atros_bundle *bundle, const audio_buffer *buffer, int64_t start) {
    abandon_utterance(u);
    start = start < buffer->first ? buffer->first : start > buffer_end(buffer) ? buffer_end(buffer) : start;
    *u = (utterance){bundle, buffer, .syllables = syllable_detector_new(bundle->front_end.sample_rate),
                     .start = start, .end = start, .searched = start, .speech_end = start};
    pipeline_begin(a, &u->pipeline, bundle, true);
    pipeline_use_live_mean(a, &u->pipeline, NULL, 0);
}

/* Until now CMN had to guess the mean. To know it is worth one fresh start. */
static void decode_again_with_own_mean(arena *a, utterance *u) {
    const float *samples = corrected_samples(a, u->buffer, u->start, u->end);
    u->has_own_mean = true;
    pipeline_begin(a, &u->pipeline, u->bundle, true);
    pipeline_use_live_mean(a, &u->pipeline, samples, (size_t)(u->end - u->start));
    feed_samples(a, &u->pipeline, samples, (size_t)(u->end - u->start), false);
}

static void note_progress(arena *a, utterance *u) {
    int64_t searched = 0, speech = 0, speech_end = 0;
    atros_path path;
    need(a, decoder_phone_loop_path(u->pipeline.decoder, &path));
    for (int32_t i = 0; i < path.length; searched = path.backpointers[i++].frame) {
        if (path.backpointers[i].arc == ATROS_NONE || path.backpointers[i].frame <= searched) continue;
        speech_end = path.backpointers[i].frame;
        speech += speech_end - searched;
    }
    need(a, atros_decoder_path(u->pipeline.decoder, false, &path));
    u->arcs = 0;
    for (int32_t i = 0; i < path.length; i++) {
        const atros_backpointer *end = &path.backpointers[i];
        if (end->arc == ATROS_NONE) continue;
        u->arcs = hash_bytes(u->arcs, &end->arc, sizeof end->arc);
        if (end->phone != ATROS_NONE && end->frame > speech_end) speech_end = end->frame;
    }
    int64_t frame_length = (int64_t)rint(u->bundle->frame_seconds * u->bundle->front_end.sample_rate);
    u->searched = u->start + searched * frame_length;
    u->speech_length = speech * frame_length;
    u->speech_end = u->start + speech_end * frame_length;
}

void advance_utterance(arena *a, utterance *u, int64_t end) {
    if (end < u->end) return;
    const float *samples = corrected_samples(a, u->buffer, u->end, end);
    size_t count = (size_t)(end - u->end);
    u->end = end;
    detect_syllable(&u->syllables, samples, count);
    if (u->has_own_mean || (double)u->speech_length < SECONDS_FOR_CMN * u->bundle->front_end.sample_rate)
        feed_samples(a, &u->pipeline, samples, count, false);
    else
        decode_again_with_own_mean(a, u);
    note_progress(a, u);
}

bool is_complete(const utterance *u) {
    return decoder_ending_gap(u->pipeline.decoder) <= COMPLETE_WITHIN * u->bundle->space->network.language_weight;
}

static path_reader reader_of(arena *a, const utterance *u) {
    double rate = u->bundle->front_end.sample_rate;
    return (path_reader){
        a, u->bundle, {(double)(u->end - u->start) / rate, (double)u->start / rate, u->syllables.found}};
}

bool read_partial(arena *a, utterance *u, bool only_if_changed, reading *partial) {
    if (!u->arcs || (only_if_changed && u->arcs == u->arcs_last_read)) return false;
    u->arcs_last_read = u->arcs;
    path_reader reader = reader_of(a, u);
    *partial = partial_result(&reader, u->pipeline.decoder);
    return true;
}

reading close_utterance(arena *a, utterance *u, bool to_the_end) {
    if (!u->has_own_mean) decode_again_with_own_mean(a, u);
    if (to_the_end) feed_samples(a, &u->pipeline, NULL, 0, true);
    path_reader reader = reader_of(a, u);
    reading result = final_result(&reader, u->pipeline.decoder);
    abandon_utterance(u);
    return result;
}

void attach_audio(arena *a, const utterance *u, reading *result) {
    const float *samples = corrected_samples(a, u->buffer, u->start, u->end);
    int16_t *audio = NEW(a, int16_t, u->end - u->start);
    for (int64_t i = 0; i < u->end - u->start; i++) audio[i] = (int16_t)fminf(fmaxf(rintf(samples[i]), -32768), 32767);
    result->extras.audio = audio;
    result->extras.audio_count = (size_t)(u->end - u->start);
}
