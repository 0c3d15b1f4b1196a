/* One utterance of a stream. Places and lengths are in samples, counted from the start of the stream. */
#ifndef ATROS_UTTERANCE_H
#define ATROS_UTTERANCE_H

#include "frontend/vad.h"
#include "results/results.h"
#include "runtime/pipeline.h"

/* The recent past of an endless stream. */
typedef struct {
    floats samples; /* as they were recorded */
    int64_t first;  /* the place of the oldest */
    atros_level level;
} audio_buffer;

static inline int64_t buffer_end(const audio_buffer *b) { return b->first + b->samples.count; }
static inline const float *recorded_at(const audio_buffer *b, int64_t place) {
    return b->samples.items + (place - b->first);
}
void forget_before(audio_buffer *b, int64_t place);

typedef struct {
    const atros_bundle *bundle; /* NULL unless it is open */
    const audio_buffer *buffer;
    pipeline pipeline;
    syllable_detector syllables;
    int64_t start, end;
    int64_t searched;      /* it lags behind the end by the scorer's look-ahead */
    int64_t speech_length; /* by the phone loop */
    int64_t speech_end;    /* by the phone loop, or by the task's last word if that ends later */
    bool has_own_mean;
    uint64_t arcs, arcs_last_read; /* hashes of those of the best path; zero for none */
} utterance;

/* One that is open already is abandoned first. */
void open_utterance(arena *a, utterance *u, const atros_bundle *bundle, const audio_buffer *buffer, int64_t start);
void advance_utterance(arena *a, utterance *u, int64_t end);
bool is_complete(const utterance *u);
/* Returns whether there is one. */
bool read_partial(arena *a, utterance *u, bool only_if_changed, reading *partial);
/* After a pause, what the search has yet to reach is left for the next utterance. */
reading close_utterance(arena *a, utterance *u, bool to_the_end);
void abandon_utterance(utterance *u);
void attach_audio(arena *a, const utterance *u, reading *result);

#endif
