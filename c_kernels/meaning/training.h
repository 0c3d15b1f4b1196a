/* What the states and arcs of a learnt transducer tell of the sentences that it was learnt from. */
#ifndef ATROS_TRAINING_H
#define ATROS_TRAINING_H

#include "meaning/sentence.h"

typedef struct {
    arena *a;
    const atros_transducer *t;
    const atros_training *facts;
} learnt_task;

/* What the n-gram takes as one word: a word, the member of a category, or the end of the sentence. */
typedef struct {
    int32_t arc;
    int32_t source; /* the state that owns the arc */
    const char *label;
    int32_t place; /* the number of words before it */
    bool is_category, is_unknown;
    bool backs_off;     /* at least once */
    bool lacks_context; /* it backed off until no word was remembered */
    bool has_output;    /* for a tagger's word, that it is in a slot */
    bool is_unseen;     /* it is unknown, or training never had it after the word before it */
    texts words;
    texts tokens; /* those that it writes, without punctuation */
} unit;

typedef LIST(unit) units;

/* training.c. Typed text also gives its `words`, so that unknown ones can be named. */
units units_of(const learnt_task *task, integers arcs, said_words words);
/* Whether its word came after that of the other in a translator's training, whatever they were translated as. */
bool ever_follows(const learnt_task *task, const unit *before, const unit *u);
/* A state's delayed output: what the sentence would have to write if it ended there. */
texts delayed_tokens(const learnt_task *task, int32_t state);
texts newly_delayed(const learnt_task *task, int32_t arc, int32_t source);
/* The tokens that stand for an arc's word: those that it delays, or else writes, or else leaves to the next. */
texts tokens_for(const learnt_task *task, int32_t arc, int32_t source);
bool is_always_translated(const learnt_task *task, const unit *u);
/* Those of the first that are among the second, or else those that are not. */
texts selected(arena *a, texts first, texts second, bool are_among);

typedef struct {
    const char *reason; /* why the path must be refused */
    double support;     /* roughly the chance that the meaning is adequate, if the words are right; 0 if refused */
    units parts;        /* of a translation */
} validation;

/* validation.c. Every path of a grammar or a plain n-gram is valid. `arcs` is a complete path. */
validation validate(arena *a, const atros_transducer *t, const atros_training *facts, integers arcs, said_words words);

#endif
