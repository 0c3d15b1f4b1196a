/* From the paths of a search to its result. */
#ifndef ATROS_RESULTS_H
#define ATROS_RESULTS_H

#include "results/lattices.h"

/* What every path of one utterance is read with. */
typedef struct {
    arena *a;
    const atros_bundle *bundle;
    atros_audio_info audio;
} path_reader;

/* A path's result with all its meaning. Its confidence takes its words to be right.
 * It is not accepted if the task forbids it. With any other reason to refuse it, it only has no confidence. */
typedef struct {
    reading result;
    meaning meaning;
    atros_scores scores;
} hypothesis;

typedef LIST(hypothesis) hypotheses;
typedef LIST(reading) readings;

static inline bool accepts(const atros_bundle *bundle, double confidence) {
    return confidence >= 1 - bundle->sensitivity;
}

/* path_reader.c */
double seconds_at(const path_reader *r, double frame);
sentence sentence_of_path(const path_reader *r, segments path);
hypothesis hypothesis_of(const path_reader *r, segments path, bool is_complete);

/* hypotheses.c */
uint64_t sense_of(arena *a, const hypothesis *h, bool by_meaning); /* the same for two that a user takes for one */
/* Ranks them again, with the chance that the speaker said a number that fails its checksum. */
void rank_by_checksum(hypotheses all, double acoustic_scale);
/* `best` is the probability of the first one's words. It stays the first, and the others follow by confidence. */
readings with_confidences(arena *a, hypotheses all, double acoustic_scale, double best);

/* keywords.c. It holds the keywords that were surely said, and nothing else. Each is judged as soon as it is over. */
reading spotted_keywords(const path_reader *r, atros_decoder *decoder, bool finished);

/* results.c */
reading final_result(const path_reader *r, atros_decoder *decoder);
/* The words and their meaning so far. It is too early to accept them, but not to say whether they are speech. */
reading partial_result(const path_reader *r, atros_decoder *decoder);

#endif
