/* The output symbols that carry meaning. language/meaning.py and language/values.py say what each kind does. */
#ifndef ATROS_SYMBOLS_H
#define ATROS_SYMBOLS_H

#include "api/runtime.h"
#include "base/text.h"
#include "search/arcs.h"

enum {
    INTENT = '@', OPEN = '[', CLOSE = ']', BEGIN_TAG = 'B', INSIDE_TAG = 'I', LABEL = '#', REFUSE = '!', FREE = '/',
    TARGET = '>', PLACE = '<', SKIP = '?', COPY = '^',
    RANK = 'R', JOIN = '-', WRITTEN = 'W', FIGURES = 'F',
    NEXT = '&', CORRECTION = ';', OBJECTION = '%', PRICE = '*',
    VALUE = '=', ADD = '+', APPEND_TEXT = '~', UNIT = '$', DOUBT = ':', LAYOUT = '_', CHECK = '|',
    SYMBOL_SEPARATOR = 0x1F,
};

#define ANY_PHONE "<phone>"
#define UNKNOWN "<unk>"
#define WILDCARD "*"
#define WRITTEN_LABEL "written:"

typedef struct {
    int32_t place; /* the number of words before its arc */
    char kind;
    const char *text;
} symbol;

typedef LIST(symbol) symbols;

const char *output_of(const atros_transducer *t, int32_t arc); /* empty for ATROS_NONE */
/* An output's symbols begin at its start, unless it is empty, and at each of these. NULL follows the last. */
const char *next_symbol(const char *output);
bool has_symbol(const char *output, char kind);
void add_symbols(arena *a, symbols *list, int32_t place, const char *output);

/* A symbol's text is checked when it is used, since to check them all at load would slow each start. */
_Noreturn void fail_damaged(arena *a);
/* Reads a number and moves past it, and past one comma or space after it. */
int32_t take_integer(arena *a, const char **text);

static inline const char *word_of(const atros_transducer *t, int32_t label) { return string_at(&t->words, label); }
const char *phrase_of(arena *a, const char *word);     /* NULL unless the word is an aside */
bool is_aside(const char *word);
int32_t find_label(const atros_transducer *t, const char *word); /* the first, or ATROS_NONE */
int32_t labels_end(const atros_transducer *t, int32_t label);    /* neighbouring labels may be the same word */

#endif
