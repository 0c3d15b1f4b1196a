/* What a path's symbols add up to. */
#ifndef ATROS_MEANING_H
#define ATROS_MEANING_H

#include "meaning/decimals.h"
#include "meaning/symbols.h"

/* A token of the translation, the place of a slot's translation, or a count of parts to leave out without that slot. */
typedef struct {
    char kind;        /* TARGET, COPY, PLACE or SKIP */
    const char *text; /* the token, or the name of the slot */
    integers sources; /* the places of the words that a token comes from */
    int32_t skipped;
} translation_part;

typedef LIST(translation_part) translation_parts;

typedef enum { OWN_WORDS, STRING, JSON, SUM } value_kind; /* a SUM becomes one of the others as its slot closes */

/* A slot, over the words from `first` up to `last`. */
typedef struct {
    const char *slot;
    int32_t first, last;
    int32_t command; /* the place of its command in the utterance */
    bool is_open, is_free;
    value_kind kind;
    const char *value; /* a string itself, or the JSON of any other value */
    bool has_total;
    decimal total; /* the sum that became its value */
    const char *unit, *form;
    bool ambiguous;           /* the words leave the value open, as a time without a.m. or p.m. does */
    const char *failed_check; /* a reason to refuse it, and to take the best alternative that passes */
    translation_parts translation;
} span;

typedef struct {
    texts intents; /* one for each command; any may be NULL */
    LIST(span) spans; /* in the order in which they begin */
    texts labels;
    const char *refusal, *objection, *failed_check;
    translation_parts translation;
    double price; /* a factor for the confidence */
} meaning;

/* meaning.c. Slots that are left open are dropped. */
meaning interpret(arena *a, symbols outputs);

/* values.c */
void take_value_symbol(arena *a, span *s, symbol taken);
/* Lets a date's part of the day settle the times that go with it: "tonight at eight" is 20:00. */
void reconcile_times(arena *a, span *spans, int32_t count);
const char *value_json(arena *a, const span *s); /* null if it has only its words */

#endif
