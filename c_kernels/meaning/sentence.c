#include "meaning/sentence.h"

typedef sentence command_step(arena *a, const atros_semantics *semantics, sentence command);

void add_output(arena *a, sentence *s, const char *output) { add_symbols(a, &s->outputs, s->words.count, output); }

void add_word(arena *a, sentence *s, said_word added) {
    added.follows_break =
        s->break_is_due || (s->words.count && seconds_between(LAST(s->words), &added) >= PAUSE_SECONDS);
    s->break_is_due = false;
    PUSH(a, s->words, added);
}

void add_aside(arena *a, sentence *s, said_words words, const char *output) {
    for (int32_t i = 0; *output && i < words.count; i++) {
        said_word added = words.items[i];
        if (i || has_symbol(output, NEXT)) added.label = ATROS_NONE;
        if (has_symbol(output, CORRECTION)) added.label = EDITING_TERM;
        add_word(a, s, added);
    }
}

const char *text_of(arena *a, said_words words) {
    texts parts = {0};
    EACH(said_word, w, words) PUSH(a, parts, w->text);
    return joined(a, parts, " ");
}

static said_words words_between(said_words words, int32_t first, int32_t last) {
    int32_t count = (last < words.count ? last : words.count) - first;
    return count > 0 ? (said_words){words.items + first, count, count} : (said_words){0};
}

said_words words_of_span(said_words words, const span *s) { return words_between(words, s->first, s->last); }

static void add_command(arena *a, sentence *whole, sentence command) {
    EACH(symbol, s, command.outputs) PUSH(a, whole->outputs, (symbol){whole->words.count + s->place, s->kind, s->text});
    EACH(said_word, w, command.words) PUSH(a, whole->words, *w);
}

static sentence by_command(arena *a, const atros_semantics *semantics, const sentence *s, command_step *step) {
    sentence whole = {0}, command = {0};
    int32_t first = 0;
    EACH(symbol, next, s->outputs) {
        if (next->kind != NEXT) {
            PUSH(a, command.outputs, (symbol){next->place - first, next->kind, next->text});
            continue;
        }
        command.words = words_between(s->words, first, next->place);
        add_command(a, &whole, step(a, semantics, command));
        PUSH(a, whole.outputs, (symbol){whole.words.count, NEXT, ""});
        command = (sentence){0};
        first = next->place;
    }
    command.words = words_between(s->words, first, s->words.count);
    add_command(a, &whole, step(a, semantics, command));
    return whole;
}

/* It has a label that says how the sentence is written, if that is not as it is said. */
static meaning ranked_meaning(arena *a, const atros_semantics *semantics, sentence s) {
    if (semantics->reparses) s = by_command(a, semantics, &s, reparsed);
    meaning m = interpret(a, s.outputs);
    const char *text = as_written(a, &s, &m);
    if (!same(text, text_of(a, s.words))) PUSH(a, m.labels, format(a, WRITTEN_LABEL "%s", text));
    EACH(span, slot, m.spans) {
        said_words own = words_of_span(s.words, slot);
        EACH(said_word, w, own)
            if (same(w->text, WILDCARD))
                m.refusal = format(a, "the words of '%s' are not known; a wildcard can hear only English", slot->slot);
    }
    return m;
}

static meaning meaning_of(arena *a, const atros_semantics *semantics, const sentence *s) {
    return semantics->ranked ? ranked_meaning(a, semantics, *s) : interpret(a, s->outputs);
}

meaning interpret_sentence(arena *a, const atros_semantics *semantics, sentence *s) {
    meaning m = meaning_of(a, semantics, s);
    const char *objection = unclear_boundary(a, semantics, s, &m);
    double least_sure_term = INFINITY;
    EACH(said_word, w, s->words)
        if (w->label == EDITING_TERM) least_sure_term = fmin(least_sure_term, w->confidence);
    if (least_sure_term < INFINITY) {
        *s = by_command(a, semantics, s, corrected);
        m = meaning_of(a, semantics, s);
        m.price *= least_sure_term; /* a correction drops words, so it is only as sure as the term that calls for it */
    }
    if (!m.objection) m.objection = objection;
    if (m.intents.count > semantics->max_commands)
        m.objection =
            format(a, "heard %d commands; max_commands is %d", (int)m.intents.count, (int)semantics->max_commands);
    return m;
}
