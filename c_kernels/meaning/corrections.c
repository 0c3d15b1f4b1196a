/* Carries out self-corrections: "pay fifty, no, sixty dollars" becomes "pay sixty dollars".
 *
 * The words after an editing term, the repair, replace some of those before it, the reparandum. The grammar itself says
 * which: what is left must be one of its sentences, with a new value for every slot that was taken out. */
#include "meaning/sentence.h"

enum { LONGEST = 60 }; /* words; the work grows with the cube of the length */
static const char UNCLEAR[] = "it is not clear what the correction replaces";
static const char NEGATION[] = "'no' was heard before a value, and may negate it";

/* Some of the command's words, by their places in it. */
typedef struct {
    int32_t count;
    uint8_t places[2 * LONGEST];
} phrase;

/* One way to divide what was said before the editing term. */
typedef struct {
    phrase before, reparandum, after;
} division;

typedef struct {
    arena *a;
    const atros_semantics *semantics;
    atros_walker *walker;
    const said_word *words;
    const span *span_at[LONGEST]; /* the outermost slot that each word was heard in */
    phrase terms, repair;
    bool is_last; /* no further correction follows */
} corrector;

typedef struct {
    bool is_sentence, is_beginning;
    symbols outputs;
    meaning m;
} parse;

static phrase part_of(const phrase *whole, int32_t first, int32_t last) {
    phrase part = {0};
    while (first < last && first < whole->count) part.places[part.count++] = whole->places[first++];
    return part;
}

static phrase chained(phrase first, phrase second, phrase third) {
    for (int32_t i = 0; i < second.count; i++) first.places[first.count++] = second.places[i];
    for (int32_t i = 0; i < third.count; i++) first.places[first.count++] = third.places[i];
    return first;
}

static const said_word *word_in(const corrector *c, const phrase *p, int32_t i) { return &c->words[p->places[i]]; }

static const span *span_in(const corrector *c, const phrase *p, int32_t i) { return c->span_at[p->places[i]]; }

/* Fills `found`, unless it is NULL, and returns their number. */
static int32_t list_spans(const corrector *c, const phrase *p, const span **found) {
    int32_t count = 0;
    for (int32_t i = 0; i < p->count; i++) {
        if (!span_in(c, p, i) || (i && span_in(c, p, i) == span_in(c, p, i - 1))) continue;
        if (found) found[count] = span_in(c, p, i);
        count++;
    }
    return count;
}

/* The words that were heard in this slot or, if it is NULL, in any. */
static phrase value_in(const corrector *c, const phrase *p, const span *slot) {
    phrase value = {0};
    for (int32_t i = 0; i < p->count; i++)
        if (span_in(c, p, i) && (!slot || span_in(c, p, i) == slot)) value.places[value.count++] = p->places[i];
    return value;
}

static parse parse_of(const corrector *c, phrase p) {
    const atros_transducer *grammar = &c->semantics->grammar;
    atros_edge edges[2 * LONGEST];
    bool reached[2 * LONGEST + 1];
    for (int32_t node = 0; node < p.count; node++) {
        int32_t label = word_in(c, &p, node)->label;
        if (label >= grammar->words.count) label = find_label(grammar, ANY_PHONE); /* for an n-gram's words */
        edges[node] = (atros_edge){node, node + 1, label, label + (label != ATROS_NONE), 0};
    }
    atros_walked walked;
    need(c->a, atros_walk(c->walker, edges, p.count, p.count + 1, INFINITY, reached, &walked));
    symbols outputs = symbols_of_walk(c->a, grammar, walked, 0);
    return (parse){walked.length > 0, reached[p.count], outputs, interpret(c->a, outputs)};
}

static bool can_fill(const corrector *c, const span *slot, const phrase *all, phrase value) {
    parse other = parse_of(c, chained(part_of(all, 0, slot->first), value, part_of(all, slot->last, all->count)));
    EACH(span, s, other.m.spans)
        if (s->first == slot->first && same(s->slot, slot->slot)) return true;
    return false;
}

static bool begins_again(const corrector *c, const division *d) {
    for (int32_t i = 0; i < d->before.count; i++)
        if (word_in(c, &d->before, i)->label != ATROS_NONE) return false;
    return !d->after.count;
}

static bool fits(const corrector *c, const division *d) {
    const span *old_spans[LONGEST], *first_new = NULL;
    int32_t old_count = list_spans(c, &d->reparandum, old_spans);
    phrase all = chained(d->before, c->repair, d->after);
    parse repaired = parse_of(c, all);
    if (!repaired.is_sentence) /* then a further correction must complete it */
        return !c->is_last && repaired.is_beginning && old_count <= list_spans(c, &c->repair, NULL);
    if (begins_again(c, d)) return true;

    texts new_slots = {0};
    EACH(span, s, repaired.m.spans) {
        if (!(d->before.count <= s->first && s->first < s->last && s->last <= d->before.count + c->repair.count))
            continue;
        if (!first_new) first_new = s;
        PUSH(c->a, new_slots, s->slot);
    }
    bool renews_all = true;
    for (int32_t i = 0; i < old_count; i++) renews_all &= is_among(old_spans[i]->slot, new_slots);
    /* In "for ten, no, twenty minutes", the ten may have been taken for hours. */
    return renews_all ||
           (old_count == 1 && first_new && can_fill(c, first_new, &all, value_in(c, &d->reparandum, NULL)));
}

/* As in "one two three, no, four". A repair that begins as the reparandum did replaces all of it. */
static bool may_replace_part_of_a_value(const corrector *c, const division *d) {
    const span *slot = span_in(c, &d->reparandum, 0);
    if (!slot || word_in(c, &d->reparandum, 0)->label == word_in(c, &c->repair, 0)->label) return false;
    phrase value = value_in(c, &d->reparandum, slot);
    for (int32_t kept = 1; kept < value.count; kept++) {
        phrase partly_new = chained(d->before, part_of(&value, 0, kept), c->repair);
        parse other = parse_of(c, chained(partly_new, d->after, (phrase){0}));
        if (other.is_sentence ? !other.m.refusal : !c->is_last && other.is_beginning) return true;
    }
    return false;
}

/* As in "with cream, no milk". A comma or a pause after "no" rules that out, and so do some contexts. */
static bool may_negate(const corrector *c, const division *d) {
    const phrase *old = &d->reparandum, *repair = &c->repair;
    const said_word *term = word_in(c, &c->terms, 0);
    if (c->terms.count != 1 || !same(term->text, "no")) return false;
    if (seconds_between(term, word_in(c, repair, 0)) >= PAUSE_SECONDS) return false;
    if (c->semantics->no_may_negate_any_value) return true;

    const span *spans[LONGEST] = {0};
    list_spans(c, old, spans);
    const span *slot = spans[0];
    bool is_number_or_name =
        slot->kind == JSON || (slot->kind == STRING && *slot->value && !is_lower_case(slot->value));
    bool is_goal = false;
    for (int32_t i = d->before.count - 1; i >= 0 && i >= d->before.count - 2; i--)
        is_goal |= is_in(word_in(c, &d->before, i)->text, &c->semantics->goal_prepositions);
    if ((is_number_or_name || is_goal) && span_in(c, repair, 0)) return false;

    bool begins_alike = repair->count > 1 && word_in(c, old, 0)->label == word_in(c, repair, 0)->label;
    bool ends_alike = span_in(c, old, old->count - 1) != slot &&
                      word_in(c, old, old->count - 1)->label == word_in(c, repair, repair->count - 1)->label;
    return !begins_alike && !ends_alike && parse_of(c, chained(d->before, *old, d->after)).is_sentence;
}

static bool is_inside_a_slot(const corrector *c, const phrase *p, int32_t cut) {
    return cut && cut < p->count && span_in(c, p, cut) && span_in(c, p, cut) == span_in(c, p, cut - 1);
}

static bool reaches_last_slot(const corrector *c, const division *d) { return !list_spans(c, &d->after, NULL); }

/* The last slot is corrected if it can be, and then by the shortest reparandum. */
static bool is_preferred(const corrector *c, const division *d, const division *other) {
    if (reaches_last_slot(c, d) != reaches_last_slot(c, other)) return reaches_last_slot(c, d);
    return d->reparandum.count < other->reparandum.count;
}

/* Returns an objection, or else changes `said`. A reparandum holds at least one slot, and cuts none in two. */
static const char *apply_repair(const corrector *c, phrase *said) {
    LIST(division) fitting = {0};
    for (int32_t first = 0; first < said->count; first++)
        for (int32_t last = first + 1; last <= said->count; last++) {
            if (is_inside_a_slot(c, said, first) || is_inside_a_slot(c, said, last)) continue;
            division d = {part_of(said, 0, first), part_of(said, first, last), part_of(said, last, said->count)};
            if (list_spans(c, &d.reparandum, NULL) && fits(c, &d)) PUSH(c->a, fitting, d);
        }
    if (!fitting.count) return UNCLEAR;
    const division *chosen = fitting.items;
    EACH(division, d, fitting)
        if (is_preferred(c, d, chosen)) chosen = d;

    /* An earlier slot is corrected only if no other could be meant. */
    const span *spans[LONGEST];
    int32_t count = list_spans(c, &chosen->reparandum, spans);
    const span *slot = spans[count - 1];
    EACH(division, d, fitting)
        if (!reaches_last_slot(c, chosen) && !value_in(c, &d->reparandum, slot).count) return UNCLEAR;
    if (may_replace_part_of_a_value(c, chosen)) return UNCLEAR;
    if (may_negate(c, chosen)) return NEGATION;
    *said = chained(chosen->before, c->repair, chosen->after);
    return NULL;
}

static phrase take_run(said_words words, int32_t *place, bool of_terms) {
    phrase run = {0};
    while (*place < words.count && (words.items[*place].label == EDITING_TERM) == of_terms)
        run.places[run.count++] = (uint8_t)(*place)++;
    return run;
}

static const char *correct(arena *a, const atros_semantics *semantics, sentence *command) {
    said_words words = command->words;
    if (words.count > LONGEST) return UNCLEAR;
    corrector c = {
        .a = a, .semantics = semantics, .walker = arena_walker(a, &semantics->grammar), .words = words.items};
    meaning heard = interpret(a, command->outputs);
    EACH(span, s, heard.spans)
        for (int32_t place = s->first; place < s->last && place < words.count; place++)
            if (!c.span_at[place]) c.span_at[place] = s;

    int32_t place = 0;
    phrase said = take_run(words, &place, false);
    while (place < words.count) {
        c.terms = take_run(words, &place, true);
        c.repair = take_run(words, &place, false);
        c.is_last = place == words.count;
        const char *objection = c.repair.count ? apply_repair(&c, &said) : UNCLEAR;
        if (objection) return objection;
    }
    *command = (sentence){.outputs = parse_of(&c, said).outputs};
    for (int32_t i = 0; i < said.count; i++) PUSH(a, command->words, *word_in(&c, &said, i));
    return NULL;
}

sentence corrected(arena *a, const atros_semantics *semantics, sentence command) {
    bool has_term = false;
    EACH(said_word, w, command.words) has_term |= w->label == EDITING_TERM;
    const char *objection = has_term ? correct(a, semantics, &command) : NULL;
    if (objection) PUSH(a, command.outputs, (symbol){command.words.count, OBJECTION, objection});
    return command;
}
