/* A result in the making: one way to read an utterance. `Result` explains the fields. */
#ifndef ATROS_READING_H
#define ATROS_READING_H

#include "meaning/sentence.h"

#define NO_SPEECH "no speech was heard"

typedef struct {
    const char *slot, *text;
    const char *value, *json; /* a string itself, or else its JSON again */
    double start, end, confidence;
    bool ambiguous, is_free;
} entity;

typedef LIST(entity) entities;

typedef struct {
    const char *intent;
    entities slots;
} command_meaning;

typedef struct {
    const char *token;
    integers sources;
    bool copied;
} aligned_token;

typedef LIST(aligned_token) aligned_tokens;

/* All that a refusal takes away. */
typedef struct {
    LIST(command_meaning) commands; /* with those that have neither intent nor slots */
    entities entities;
    const char *translation;
    aligned_tokens alignment;
    texts labels;
} understanding;

typedef struct reading {
    const char *text, *reason;
    bool accepted, is_incomplete;
    double confidence, start, duration;
    said_words words;
    understanding understood;
    LIST(struct reading) alternatives;
    atros_report extras; /* the lattice and so on */
} reading;

static inline double rounded(double x) { return rint(x * 1e4) / 1e4; }

/* reading.c */
/* All that a path says, whether or not it is accepted. */
reading reading_of(arena *a, said_words words, const meaning *m, bool accepted);
/* It keeps its words and loses its meaning, so that nothing can act on that by mistake. */
reading rejected(reading r, const char *reason);
/* A `reason` to reject it, or one in its meaning, leaves only its words. */
reading reading_or_refusal(arena *a, said_words words, const meaning *m, const char *reason, double confidence);
entity entity_of(arena *a, said_words words, const span *s);

/* translation.c. A partial result may yet close its own ¿ and ¡, so only a whole one is given their partners. */
void translate(arena *a, said_words words, const meaning *m, bool is_whole, understanding *understood);

/* report.c */
atros_report *report_of(arena *a, const reading *r);
const char *meaning_json(arena *a, const meaning *m);
/* The result, which from now on owns the arena. */
atros_result *handed_over(arena *a, const reading *r);

#endif
