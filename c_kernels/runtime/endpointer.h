/* Cuts a stream into utterances. The VAD says when to listen, and the search says what is speech and when it is over.
 *
 * It moves in steps whose lengths depend only on the audio, so the size of the chunks cannot matter. */
#ifndef ATROS_ENDPOINTER_H
#define ATROS_ENDPOINTER_H

#include "runtime/utterance.h"

typedef enum {
    ASLEEP,    /* only the wake phrase counts */
    WAITING,   /* for speech to start */
    IN_SPEECH, /* "speech_start" has been reported */
    BARGED_IN, /* and "barge_in" too */
} endpointer_state;

/* Places are in samples, counted from the start of the stream. */
typedef struct {
    arena *a; /* it holds the events */
    const atros_bundle *bundle, *waker;
    atros_stream_options options;
    atros_stream_mode mode;
    audio_buffer buffer;
    sound_tracker sound;
    endpointer_state state;
    utterance current;
    utterance second_try;  /* of a rejected utterance, for the wake phrase */
    uint64_t last_partial; /* a hash of what was last reported of the current utterance */
    int64_t now, step_end, waiting_since;
    int64_t consumed;  /* no new utterance may begin before this */
    int64_t wake_tail; /* speech that ends before this is only the last of the wake phrase */
    LIST(atros_event) events;
} endpointer;

/* Its arena, bundles and options must have been set. */
void begin_listening(endpointer *e);
static inline bool step_is_due(const endpointer *e) { return e->step_end <= buffer_end(&e->buffer); }
void take_step(endpointer *e);
void switch_task(endpointer *e, const atros_bundle *bundle, bool awake);
/* The result of what was still open. */
reading finish_listening(endpointer *e);

#endif
