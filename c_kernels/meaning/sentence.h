/* What a path says, spoken or typed, and the steps from that to its meaning. */
#ifndef ATROS_SENTENCE_H
#define ATROS_SENTENCE_H

#include <math.h>

#include "meaning/meaning.h"

enum { EDITING_TERM = -2 }; /* in place of a label */
#define PAUSE_SECONDS 0.12

typedef struct {
    const char *name;
    double start, end;
} timed_phone;

typedef struct {
    const char *text;
    double start, end; /* not a number for typed text */
    double confidence;
    int32_t label;      /* ATROS_NONE if a command's path does not need the word */
    bool follows_break; /* a pause or a comma */
    LIST(timed_phone) phones;
} said_word;

typedef LIST(said_word) said_words;

typedef struct {
    said_words words;
    symbols outputs;
    bool break_is_due;
} sentence;

/* A word as the test for a lost negation needs it. */
typedef struct {
    bool is_fixed;        /* it is one of the task's own words, and not what a wildcard or a filler took */
    const char *negation; /* or NULL */
} negation_token;

typedef LIST(negation_token) negation_tokens;

/* sentence.c */
void add_output(arena *a, sentence *s, const char *output);
void add_word(arena *a, sentence *s, said_word added);
/* One without an output is mere politeness, and is left out. */
void add_aside(arena *a, sentence *s, said_words words, const char *output);
const char *text_of(arena *a, said_words words);
said_words words_of_span(said_words words, const span *s);
/* It leaves the words that remain after any corrections. */
meaning interpret_sentence(arena *a, const atros_semantics *semantics, sentence *s);

/* objections.c. Each gives a reason to refuse, or NULL. */
const char *unclear_boundary(arena *a, const atros_semantics *semantics, const sentence *s, const meaning *m);
const char *lost_negation(arena *a, negation_tokens tokens);

/* corrections.c. A command that cannot be corrected safely keeps its words and gets an objection. */
sentence corrected(arena *a, const atros_semantics *semantics, sentence command);

/* reparsing.c */
sentence reparsed(arena *a, const atros_semantics *semantics, sentence command);

/* writing.c: the sentence as its grammar writes it. */
const char *as_written(arena *a, const sentence *s, const meaning *m);

/* walks.c. A walker is freed with the arena. The symbols of a walk have places that count the edges before them. */
atros_walker *arena_walker(arena *a, const atros_transducer *t);
symbols symbols_of_walk(arena *a, const atros_transducer *t, atros_walked walked, int32_t first_place);

/* ranking.c */
atros_walked walk_ranked(arena *a, const atros_transducer *t, const atros_edge *edges, int32_t edge_count,
                         int32_t nodes, const bool *is_joint, bool *reached);

static inline double seconds_between(const said_word *first, const said_word *second) {
    return isnan(first->end) ? 0 : second->start - first->end;
}

#endif
