/* Places where a path's words may mean something other than its symbols say. */
#include "meaning/sentence.h"

static const char *word_at(arena *a, const sentence *s, int32_t place) { return folded(a, s->words.items[place].text); }

static bool has_break_at(const sentence *s, int32_t place) {
    return place < s->words.count ? s->words.items[place].follows_break : s->break_is_due;
}

static const char *split_number(arena *a, const atros_semantics *semantics, const sentence *s, const span *first) {
    const span *second = first + 1;
    int32_t place = first->last;
    bool touch = first->first < place && place == second->first && place < second->last && place < s->words.count;
    if (!touch || has_break_at(s, place)) return NULL;
    const char *tens = word_at(a, s, place - 1), *unit = word_at(a, s, place);
    bool is_number = is_in(tens, &semantics->tens) && is_in(unit, &semantics->units);
    return is_number ? format(a, "'%s %s' may be one number", tens, unit) : NULL;
}

static bool may_reach_further(arena *a, const atros_semantics *semantics, said_words words) {
    EACH(said_word, w, words) {
        const char *text = folded(a, w->text);
        if (is_in(text, &semantics->negations) || is_in(text, &semantics->conditionals)) return true;
    }
    return false;
}

const char *unclear_boundary(arena *a, const atros_semantics *semantics, const sentence *s, const meaning *m) {
    for (int32_t i = 0; i + 1 < m->spans.count; i++) {
        const char *objection = split_number(a, semantics, s, &m->spans.items[i]);
        if (objection) return objection;
    }
    EACH(symbol, next, s->outputs) {
        if (next->kind != NEXT || !next->place) continue;
        const char *before = word_at(a, s, next->place - 1);
        if (is_in(before, &semantics->negations) && !has_break_at(s, next->place))
            return format(a, "'%s' may negate the command after it", before);
        EACH(span, slot, m->spans)
            if (slot->is_free && slot->last == next->place &&
                may_reach_further(a, semantics, words_of_span(s->words, slot)))
                return format(a, "the command after '%s' may be part of it", slot->slot);
    }
    return NULL;
}

/* Only a wildcard that ends the sentence can hold a negation, as part of a longer value: "remind me not to call". */
const char *lost_negation(arena *a, negation_tokens tokens) {
    for (int32_t first = 0, last = 0; first < tokens.count; first = last) {
        const char *found = NULL;
        bool has_other_words = false;
        for (; last < tokens.count && tokens.items[last].is_fixed == tokens.items[first].is_fixed; last++) {
            if (!found) found = tokens.items[last].negation;
            has_other_words |= !tokens.items[last].negation;
        }
        if (found && (last < tokens.count || !has_other_words))
            return format(a, "a negation such as '%s' was heard where the task has none", found);
    }
    return NULL;
}
