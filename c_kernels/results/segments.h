/* Cuts a path into words and pauses, and judges each against a free phone loop.
 *
 * A log-likelihood ratio (LLR) is how many nats better the path explains the sound than something else does. */
#ifndef ATROS_SEGMENTS_H
#define ATROS_SEGMENTS_H

#include "results/reading.h"

enum { MEANINGS_COMPARED = 12 }; /* those that share the probability; more may be listed */
enum { WORD_INPUTS = 3, DICTATION_INPUTS = 5 };

/* A word, a pause or an aside, a phone of a wildcard, or an arc that consumes no speech. */
typedef struct {
    const atros_backpointer *before, *end; /* between them lie the ends of its other phones, if those were traced */
    bool is_word, is_wildcard;
    bool is_free; /* it is in a slot of free text */
    double posterior;
    double density; /* the logarithm of the lattice's number of words in each place beside it */
} segment;

typedef LIST(segment) segments;

static inline int32_t frames_of(const segment *s) { return s->end->frame - s->before->frame; }
static inline bool is_spoken_word(const segment *s) { return s->is_word && frames_of(s); }

/* segments.c */
segments segments_of(arena *a, const atros_transducer *t, const atros_backpointer *path, int32_t length);
segments best_segments(arena *a, atros_decoder *decoder, bool finished, bool *is_complete);
integers arcs_of(arena *a, segments path);

/* confidence.c */
double word_confidence(const atros_calibration *c, const segment *word, bool is_dictation);
double voice_confidence(const atros_calibration *c, segments path);  /* that it is speech at all */
double speech_confidence(const atros_calibration *c,
                         segments path); /* where a few wrong words are no reason to reject */
double keyword_confidence(arena *a, const atros_calibration *c, segments path);
/* The path with its phones, and the same or a rescored one with its posteriors. */
atros_evidence *evidence_of(arena *a, segments best, segments chosen);
/* Against the best path. The search chose that on another scale, and it stays the first. */
double log_odds(atros_scores scores, double acoustic_scale);

#endif
