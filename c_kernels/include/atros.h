/* libatros turns speech into text, meaning or a translation. `atros bundle TASK -o task.bundle` makes its one file.
 *
 *     atros_error error;
 *     atros_bundle *bundle = atros_open("task.bundle", &error);
 *     atros_result *result = bundle ? atros_decode(bundle, samples, count, ATROS_INT16, 16000, &error) : NULL;
 *     puts(!result ? error.message : result->accepted ? result->json : result->reason);
 *     atros_result_free(result);
 *     atros_close(bundle);
 *
 * Threads may share a bundle, which must outlive its streams and results. A stream is for one thread at a time.
 * Audio is mono, at any rate. Text is UTF-8, and times are in seconds. */
#ifndef ATROS_H
#define ATROS_H
#include <stdbool.h>
#include <stddef.h>
#ifdef __cplusplus
extern "C" {
#endif

typedef struct atros_bundle atros_bundle;
typedef struct atros_stream atros_stream;
typedef struct { char message[512]; } atros_error; /* filled when a call returns NULL, unless it is NULL itself */
typedef enum { ATROS_INT16, ATROS_FLOAT } atros_format; /* floats run from -1 to 1 */
typedef struct { const char *word; double start, end, confidence; } atros_word;
typedef struct { const char *name, *value; } atros_slot; /* a value that is not a string is given as JSON */
typedef struct {
    bool accepted;                             /* if not, it has a reason and no meaning */
    const char *text, *json;                   /* the JSON has every field of `atros decode --json` but the id */
    const char *intent, *translation, *reason; /* each may be NULL */
    double confidence, start, duration;
    const atros_word *words;
    const atros_slot *slots;
    size_t word_count, slot_count;
} atros_result;

atros_bundle *atros_open(const char *path, atros_error *error);
atros_bundle *atros_open_memory(const void *bytes, size_t size, atros_error *error); /* borrows them; align to 8 */
void atros_close(atros_bundle *bundle);
atros_result *atros_decode(const atros_bundle *bundle, const void *samples, size_t count, atros_format format,
                           int sample_rate, atros_error *error);
void atros_result_free(atros_result *result);

typedef struct { /* zeros give the defaults */
    bool push_to_talk; /* all the audio is one utterance */
    double complete_timeout, incomplete_timeout, no_input_timeout, max_speech_timeout;
} atros_stream_options;
/* Its kind is "wake", "speech_start", "barge_in", "partial", "final", "no_match" or "no_input". */
typedef struct { const char *kind; const atros_result *result; double time; } atros_event;

atros_stream *atros_stream_new(const atros_bundle *bundle, int sample_rate, const atros_stream_options *options,
                               atros_error *error);
void atros_stream_feed(atros_stream *stream, const void *samples, size_t count, atros_format format);
void atros_stream_finish(atros_stream *stream); /* no more audio will come */
void atros_stream_switch(atros_stream *stream, const atros_bundle *bundle, bool awake); /* to another task */
const atros_event *atros_stream_next(atros_stream *stream); /* valid until it is called again; NULL if none is due */
const char *atros_stream_error(const atros_stream *stream); /* NULL, or why the stream has stopped */
void atros_stream_free(atros_stream *stream);

#ifdef __cplusplus
}
#endif
#endif
