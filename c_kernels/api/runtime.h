/* The run time as Python sees it. Python fills in these structs, and either runs them as they are or writes them to a
 * bundle file, from which bundle/ makes them again. The rules of kernels.h hold here too. */
#ifndef ATROS_RUNTIME_H
#define ATROS_RUNTIME_H

#include "api/kernels.h"
#include "atros.h"

/* ---- What a task's paths mean ---- */

/* What is known of the corpus of a learnt translator or tagger. `TrainingEvidence` explains the fields. */
typedef struct {
    bool translates, delays_output, has_calls;
    int32_t levels_without_context;
    double novelty;
    atros_strings source_negations, target_negations;
} atros_training;

/* `Phrasebook` explains the lists of words. */
typedef struct {
    atros_transducer grammar;       /* a corrected command must be one of its sentences */
    const atros_transducer *ranked; /* if sentences have ranks, a command means what its best parse here means */
    bool reparses;                  /* false if the paths are that parse already */
    const atros_training *training; /* NULL unless the task was learnt */
    int32_t max_commands;
    bool no_may_negate_any_value;
    atros_strings negations, conditionals, goal_prepositions, tens, units;
} atros_semantics;

/* What the task does not allow and the search still listens for. */
typedef struct {
    atros_strings negations;  /* by filler: its phrase, or nothing if it is another sound */
    atros_strings said;       /* by variant: the word that it stands for, or nothing for a skip */
    atros_strings sounds;     /* by variant: the names of its phones, each followed by a space */
    const int32_t *labels;    /* by variant */
} atros_competitors;

/* ---- Confidence ---- */

/* The weights of logistic regressions, whose inputs are in `atros_evidence`. */
typedef struct {
    const double *word, *speech, *keyword, *voice, *dictation, *local, *overall;
    double posterior_scale; /* multiplies acoustic scores where meanings are compared */
} atros_calibration;

/* A path's log scores, less those of the best path. */
typedef struct {
    double acoustic, language;
    int32_t extra_words;
} atros_scores;

/* All that the confidence of a result comes from. Each list of inputs begins with a one, for the bias. */
typedef struct {
    double local[4], overall[4];
    double margin; /* beside a wildcard, what the fixed words gain over a wildcard alone */
    double voice[2], speech[3];
    const double *words; /* [word][5]: the first three serve `word`, and all five `dictation` */
    const atros_scores *meanings;
    int32_t word_count, meaning_count;
    double horizon; /* how far below the best a meaning could lie and still have been found */
    double support; /* the confidence if the words are right */
} atros_evidence;

/* Of the first meaning. One more is taken to lie at the `horizon`, beyond which pruning has hidden all. */
double atros_posterior(const atros_scores *meanings, int32_t count, double acoustic_scale, double horizon);
/* The probability that the speech is in the task at all. */
double atros_in_task(const atros_calibration *calibration, const atros_evidence *evidence);

/* ---- Lattices of words; `Lattice` explains the fields ---- */

typedef struct {
    int32_t nodes, links;
    const double *times;
    const int32_t *source, *target, *word, *output;
    const float *acoustic, *language;
    atros_strings words, outputs;
    double language_weight;
} atros_word_lattice;

typedef struct atros_paths atros_paths;

/* The best paths that differ in their words or, `by_meaning`, in their meaning. */
atros_paths *atros_paths_new(const atros_word_lattice *lattice, bool by_meaning);
/* Points to the links of the next path and returns their number: 0 after the last, and -1 if memory runs out. */
int32_t atros_paths_next(atros_paths *paths, const int32_t **links);
void atros_paths_free(atros_paths *paths);

/* ---- A model and a task, joined ---- */

/* Decoders that are not in use. One that has been used before has its trees ready. */
typedef struct atros_pool atros_pool;

atros_pool *atros_pool_new(void);
void atros_pool_free(atros_pool *pool);

struct atros_bundle {
    atros_front_end front_end;
    const atros_tdnn *network;       /* or NULL */
    atros_silence_skipping skipping; /* for the network */
    const atros_search_space *space;
    double frame_seconds;            /* the step of the search */
    atros_strings phones;

    atros_semantics semantics;
    atros_competitors competitors;
    const atros_transducer *rescorer; /* a larger language model, or NULL */
    atros_calibration calibration;
    double sensitivity;
    int32_t nbest;
    bool words_only;   /* as in dictation, where a few wrong words are expected and are no reason to reject */
    bool by_meaning;   /* its outputs tell sentences apart; if not, their words do */
    bool is_dictation; /* it is an n-gram that gives words alone */
    bool may_run_on;   /* any words may follow a complete sentence */
    bool spotting;     /* it is keywords to be found in any speech */
    bool lists_phones; /* in its results */
    const struct atros_bundle *wake; /* the keywords that its streams wait for, or NULL */

    atros_pool *pool;
    void *memory; /* of a bundle that was opened from a file or from bytes */
};

/* ---- Results ---- */

extern const char atros_ambiguous[]; /* a reason for a refusal, which Python gives too */

/* Every `atros_result` is the first member of one of these. */
typedef struct {
    atros_result result;
    const atros_word_lattice *lattice; /* each of these may be NULL */
    const atros_counters *counters;
    const atros_evidence *evidence; /* there is none for what is refused at any confidence */
    const int16_t *audio;           /* of an utterance that a stream rejected or left to its caller */
    size_t audio_count;
    void *memory;
} atros_report;

/* What a result needs to know of the audio that its frames came from. */
typedef struct {
    double duration, start;
    bool has_syllable;
} atros_audio_info;

/* After the last frame. The decoder searches the bundle's network, though perhaps with other scores or options. */
atros_result *atros_result_of(const atros_bundle *bundle, atros_decoder *decoder, atros_audio_info audio,
                              atros_error *error);
/* It has only the lattice and the evidence, for a model that is not yet calibrated. */
atros_result *atros_evidence_of(atros_decoder *decoder, atros_error *error);

/* ---- Audio, as floats at the scale of 16 bits ---- */

/* One utterance. Past `most_samples`, memory must not grow with the length, so CMN is live and there is no lattice. */
typedef struct atros_recording atros_recording;

atros_recording *atros_recording_new(const atros_bundle *bundle, size_t most_samples, double start);
void atros_recording_feed(atros_recording *recording, const float *samples, size_t count, bool last);
/* Decodes a few seconds of what it can, and returns whether there is more to do. */
bool atros_recording_step(atros_recording *recording);
/* After the last step. It reports a failure of any call before it, too. */
atros_result *atros_recording_result(atros_recording *recording, atros_error *error);
void atros_recording_free(atros_recording *recording);

/* It waits for the keywords of `wake`, unless that is NULL, in place of any that the bundle has. */
atros_stream *atros_waking_stream_new(const atros_bundle *bundle, const atros_bundle *wake, int sample_rate,
                                      const atros_stream_options *options, atros_error *error);
/* Who has the last word on an utterance. Unless that is the stream, an utterance always ends with its audio, and the
 * caller adds any "barge_in" that is then still owed. */
typedef enum {
    ATROS_FULL_RESULTS,
    ATROS_DRAFT_RESULTS,  /* the caller revises them */
    ATROS_ENDPOINTS_ONLY, /* the task only finds speech: there is no "partial", and each ends as "no_match" */
} atros_stream_mode;

void atros_stream_set_mode(atros_stream *stream, atros_stream_mode mode);
/* If not, `atros_stream_next` has nothing to do until more audio comes. */
bool atros_stream_has_work(const atros_stream *stream);
void atros_stream_feed_scaled(atros_stream *stream, const float *samples, size_t count);
/* After the last event: the result of the utterance that was still open. */
const atros_result *atros_stream_last_result(const atros_stream *stream);

/* ---- Text ---- */

/* One move of a walk through typed text. */
typedef struct {
    int32_t arc;
    const char *text; /* the word or the aside that the arc consumes, as it was typed; or NULL */
    bool follows_break, negates;
} atros_typed_move;

/* `share` is this path's part of the probability of its words. */
atros_result *atros_read_typed(const atros_semantics *semantics, const atros_typed_move *moves, int32_t count,
                               double share, atros_error *error);

/* As `atros_walk`, by the ranks of the sentences. `is_joint` marks nodes where a token was cut, which needs a slot
 * beside it. The result is empty, and only holds the memory of the moves. */
atros_result *atros_walk_ranked(const atros_transducer *transducer, const atros_edge *edges, int32_t edge_count,
                                int32_t nodes, const bool *is_joint, bool *reached, atros_walked *walked,
                                atros_error *error);

/* From outputs, each with the number of words before it. Without `words`, the JSON has just the bare meaning. */
atros_result *atros_interpret(const atros_strings *words, const atros_strings *outputs, const int32_t *places,
                              atros_error *error);

#endif
