#include "meaning/symbols.h"

static const char ASIDE_PREFIX[] = "<:";

const char *output_of(const atros_transducer *t, int32_t arc) {
    return t->output && arc != ATROS_NONE ? string_at(&t->outputs, t->output[arc]) : "";
}

const char *next_symbol(const char *output) {
    const char *separator = strchr(output, SYMBOL_SEPARATOR);
    return separator ? separator + 1 : NULL;
}

bool has_symbol(const char *output, char kind) {
    for (; output; output = next_symbol(output))
        if (*output == kind) return true;
    return false;
}

void add_symbols(arena *a, symbols *list, int32_t place, const char *output) {
    texts parts = split(a, output, SYMBOL_SEPARATOR);
    EACH(const char *, part, parts) PUSH(a, *list, (symbol){place, **part, *part + 1});
}

void fail_damaged(arena *a) { fail(a, "the task has an output that is damaged; copy or compile it again"); }

int32_t take_integer(arena *a, const char **text) {
    char *end;
    long number = strtol(*text, &end, 10);
    if (end == *text || number < -1000000000 || number > 1000000000) fail_damaged(a);
    *text = end + (*end == ',' || *end == ' ');
    return (int32_t)number;
}

bool is_aside(const char *word) { return starts_with(word, ASIDE_PREFIX); }

const char *phrase_of(arena *a, const char *word) {
    size_t prefix = sizeof ASIDE_PREFIX - 1;
    return is_aside(word) && strlen(word) > prefix + 1 ? copied(a, word + prefix, strlen(word) - prefix - 1) : NULL;
}

int32_t find_label(const atros_transducer *t, const char *word) {
    for (int32_t label = ATROS_END + 1; label < t->words.count; label++)
        if (*word_of(t, label) == *word && same(word_of(t, label), word) && t->callee[label] == ATROS_NONE)
            return label;
    return ATROS_NONE;
}

int32_t labels_end(const atros_transducer *t, int32_t label) {
    int32_t end = label + 1;
    while (end < t->words.count && same(word_of(t, end), word_of(t, label))) end++;
    return end;
}
