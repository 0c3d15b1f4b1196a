/* Accepts or refuses a path of a learnt translator or tagger, by how well its training data support the path. */
#include "meaning/training.h"

/* Each event multiplies a translation's support by its factor, as chosen on held-out EuTrans pairs and coffee orders.
 */
static const double SHORTENED = 0.97;        /* GIATI backs off, and still remembers a word */
static const double ON_DELAYED_OUTPUT =
    0.9; /* it remembers only its delayed output, which the word writes or adds to */
static const double POOLED = 0.45;           /* OSTIA backs off, and so loses its place */
static const double OUT_OF_CONTEXT = 0.7, COPIED = 0.5, NEW_NAME = 0.9;
/* Of a translator's words, with the end as one more. One always passes. */
static const double MOST_UNSEEN = 3, MOST_UNSEEN_SHARE = 0.3;

/* The weights of a tagger's unseen words, and the limit on their mean, as chosen on ATIS dev and SNIPS dev. */
static const double UNKNOWN_EXTRA = 0.7, IN_SLOT = 0.3, MOST_WEIGHT = 0.5;

enum { WORDS_SHOWN = 6 };

static const char *text_of_unit(arena *a, const unit *u) { return joined(a, u->words, " "); }

static void add_quoted(arena *a, texts *list, const unit *u) {
    const char *quoted = format(a, "'%s'", text_of_unit(a, u));
    if (!is_among(quoted, *list)) PUSH(a, *list, quoted);
}

static const char *listed(arena *a, texts all) {
    if (all.count <= WORDS_SHOWN) return joined(a, all, ", ");
    return format(a, "%s and %d more", joined(a, (texts){all.items, WORDS_SHOWN, 0}, ", "),
                  (int)all.count - WORDS_SHOWN);
}

static const char *out_of_domain(arena *a, units all) {
    texts unknown = {0}, misplaced = {0}, faults = {0};
    bool ends_oddly = false;
    EACH(unit, u, all) {
        if (!u->is_unseen) continue;
        if (u->words.count) add_quoted(a, u->is_unknown ? &unknown : &misplaced, u);
        ends_oddly = !u->words.count;
    }
    if (unknown.count) PUSH(a, faults, format(a, "it does not know %s", listed(a, unknown)));
    if (misplaced.count) PUSH(a, faults, format(a, "it never saw %s in such a place", listed(a, misplaced)));
    if (ends_oddly) PUSH(a, faults, "it never saw a sentence end so");
    return format(a, "this is outside what the task learnt: %s", joined(a, faults, ", and "));
}

/* ---- Translators ---- */

/* Anything may follow an unknown name. The capital of a first word says nothing. */
static bool is_unseen(const learnt_task *task, const unit *before, const unit *u) {
    bool follows_unknown = before && same(before->label, UNKNOWN);
    bool follows_name = follows_unknown && before->place && is_capitalised(text_of_unit(task->a, before));
    if (follows_name || (follows_unknown && task->t->label[u->arc] == ATROS_END)) return false;
    if (!u->lacks_context) return u->is_unknown && !u->is_category;
    return u->is_unknown || !before || follows_unknown || !ever_follows(task, before, u);
}

static bool borders_on_unseen(units all, const unit *u) {
    EACH(unit, other, all)
        if (other->is_unseen && (other->place == u->place || other->place == u->place + u->words.count)) return true;
    return false;
}

/* A translation that was pieced together must have each negation in a trained place, and invent none. */
static const char *negation_fault(const learnt_task *task, units all) {
    arena *a = task->a;
    texts said = {0}, unknown = {0}, loose = {0}, written = {0};
    EACH(unit, u, all) {
        EACH(const char *, token, u->tokens)
            if (is_in(*token, &task->facts->target_negations)) PUSH(a, written, *token);
        EACH(const char *, w, u->words) {
            if (!is_in(folded(a, *w), &task->facts->source_negations)) continue;
            PUSH(a, said, *w);
            if (u->is_unknown) PUSH(a, unknown, *w);
            if (borders_on_unseen(all, u)) PUSH(a, loose, *w);
        }
    }
    texts lost = written.count < said.count ? said : unknown;
    if (lost.count) return format(a, "the translation would lose the negation '%s'", lost.items[0]);
    if (loose.count) return format(a, "the task never saw the negation '%s' in such a place", loose.items[0]);
    if (written.count && !said.count)
        return format(a, "the translation would have the negation '%s', which was not said", written.items[0]);
    return NULL;
}

static bool is_unplaced(arena *a, units all, const unit *category) {
    size_t length = strlen(category->label); /* its name is in brackets */
    const char *placing = format(a, "%c%s", PLACE, length > 2 ? copied(a, category->label + 1, length - 2) : "");
    int32_t waiting = 0;
    EACH(unit, u, all) {
        waiting += u->is_category && same(u->label, category->label);
        EACH(const char *, token, u->tokens) waiting -= same(*token, placing);
    }
    return waiting > 0;
}

/* Whether training always translated it, and this translation lacks its tokens. */
static bool is_dropped(const learnt_task *task, units all, const unit *u) {
    arena *a = task->a;
    if (u->is_category) return is_unplaced(a, all, u);
    if (!u->words.count || u->is_unknown) return false;
    texts later = {0}, tokens = tokens_for(task, u->arc, u->source);
    for (const unit *other = u; other < all.items + all.count; other++)
        EACH(const char *, token, other->tokens) PUSH(a, later, *token);
    bool is_lost = selected(a, newly_delayed(task, u->arc, u->source), later, false).count ||
                   (tokens.count && !selected(a, tokens, later, true).count);
    return is_lost && is_always_translated(task, u);
}

static const char *translation_fault(const learnt_task *task, units all) {
    int32_t unseen = 0;
    bool is_pieced_together = false, may_drop = !task->facts->delays_output;
    EACH(unit, u, all) {
        unseen += u->is_unseen;
        is_pieced_together |= u->backs_off || u->is_unknown;
        may_drop |= u->lacks_context;
    }
    if (unseen > fmin(MOST_UNSEEN, fmax(1, MOST_UNSEEN_SHARE * all.count))) return out_of_domain(task->a, all);
    if (!is_pieced_together) return NULL; /* training may translate as freely as it likes */
    const char *fault = negation_fault(task, all);
    if (fault || !may_drop) return fault;
    texts dropped = {0};
    EACH(unit, u, all)
        if (is_dropped(task, all, u)) add_quoted(task->a, &dropped, u);
    return dropped.count ? format(task->a, "the translation would leave out %s", listed(task->a, dropped)) : NULL;
}

static double support_of(const learnt_task *task, const unit *u) {
    if (same(u->label, UNKNOWN) || u->is_unseen) return u->is_unknown ? COPIED : OUT_OF_CONTEXT;
    double support = u->is_unknown ? NEW_NAME : 1;
    if (!u->backs_off) return support;
    if (!task->facts->delays_output) return support * POOLED;
    if (!u->lacks_context) return support * SHORTENED;
    texts delayed = delayed_tokens(task, u->source);
    bool is_linked = selected(task->a, delayed, u->tokens, true).count || newly_delayed(task, u->arc, u->source).count;
    return delayed.count && is_linked ? ON_DELAYED_OUTPUT : OUT_OF_CONTEXT;
}

static validation validate_translation(const learnt_task *task, units all) {
    EACH(unit, u, all) u->is_unseen = is_unseen(task, u > all.items ? u - 1 : NULL, u);
    const char *reason = translation_fault(task, all);
    double support = !reason;
    EACH(unit, u, all) support *= support_of(task, u);
    return (validation){reason, support, all};
}

/* ---- Taggers ---- */

static bool is_inside_a_slot(const learnt_task *task, const unit *u) {
    return has_symbol(output_of(task->t, u->arc), INSIDE_TAG);
}

/* A reason to refuse, if the meaning would lose a negation or a value. Without lists, unknown values are the rule. */
static const char *passed_over(const learnt_task *task, const unit *u, const unit *after) {
    const char *text = text_of_unit(task->a, u), *plain = folded(task->a, text);
    bool is_doubtful = u->is_unknown && task->facts->has_calls;
    bool is_a_value = u->is_category || (u->has_output && !is_doubtful);
    bool is_in_a_slot = is_inside_a_slot(task, u) || is_inside_a_slot(task, after);
    if (is_in(plain, &task->facts->source_negations) && !is_a_value && (u->is_unseen || after->is_unseen) &&
        !is_in_a_slot)
        return format(task->a, "the task never saw the negation '%s' in such a place", text);
    if (is_doubtful && !u->has_output && (strpbrk(plain, "0123456789") || find_label(task->t, plain) != ATROS_NONE))
        return format(task->a, "'%s' may be a slot's value, and the task has none in such a place", text);
    return NULL;
}

/* An unseen word tells little inside a slot, or if the corpus was so small that most words are unseen. */
static validation validate_tags(const learnt_task *task, units all) {
    double weight = 0, words = 0;
    EACH(unit, u, all) {
        u->is_unseen = u->words.count && (u->is_unknown || u->lacks_context);
        double own = 1 - task->facts->novelty + (u->is_unknown ? UNKNOWN_EXTRA : 0);
        if (u->is_unseen) weight += own * (u->has_output || u->is_category ? IN_SLOT : 1);
        words += u->words.count > 0;
    }
    for (int32_t i = 0; i + 1 < all.count; i++) {
        const char *reason = passed_over(task, &all.items[i], &all.items[i + 1]);
        if (reason) return (validation){.reason = reason};
    }
    double excess = weight / (words + 1) / MOST_WEIGHT;
    if (excess > 1) return (validation){.reason = out_of_domain(task->a, all)};
    return (validation){.support = 1 - pow(excess, 3) / 2};
}

validation validate(arena *a, const atros_transducer *t, const atros_training *facts, integers arcs, said_words words) {
    if (!facts) return (validation){.support = 1};
    learnt_task task = {a, t, facts};
    return (facts->translates ? validate_translation : validate_tags)(&task, units_of(&task, arcs, words));
}
