#include "meaning/training.h"

enum { LOOK_AHEAD = 2 };          /* words that a translation may lag behind its source, apart from delayed outputs */
enum { SAMPLE = 50 };             /* arcs, where to look at all would take too long */
static const double ALWAYS = 0.9; /* the share of them that counts as all, since word alignments have errors */

texts selected(arena *a, texts first, texts second, bool are_among) {
    texts kept = {0};
    EACH(const char *, text, first)
        if (is_among(*text, second) == are_among) PUSH(a, kept, *text);
    return kept;
}

/* Without punctuation. A category is written as the symbol that places it. */
static void add_written_tokens(const learnt_task *task, int32_t arc, texts *tokens) {
    texts written = split(task->a, output_of(task->t, arc), SYMBOL_SEPARATOR);
    EACH(const char *, s, written) {
        const char *space = strchr(*s, ' ');
        if (**s == PLACE) PUSH(task->a, *tokens, *s);
        if (**s == TARGET && space && has_letter_or_digit(space)) PUSH(task->a, *tokens, folded(task->a, space + 1));
    }
}

static int32_t source_of(const atros_transducer *t, int32_t arc) {
    int32_t state = 0;
    for (int32_t count = t->states; count > 0; count /= 2)
        if (t->first_arc[state + count / 2 + 1] <= arc) state += count / 2 + 1, count--;
    return state;
}

static bool lacks_context(const learnt_task *task, int32_t state) {
    int32_t levels = 0;
    for (; state != ATROS_NONE; state = task->t->backoff[state]) levels++;
    return levels <= task->facts->levels_without_context;
}

units units_of(const learnt_task *task, integers arcs, said_words words) {
    const atros_transducer *t = task->t;
    units found = {0};
    int32_t state = t->start, depth = 0, place = 0;
    EACH(int32_t, arc, arcs) {
        int32_t label = t->label[*arc], source = source_of(t, *arc);
        bool is_call = t->callee[label] != ATROS_NONE;
        if (!depth && label != ATROS_EPSILON)
            PUSH(task->a, found,
                 (unit){*arc, source, word_of(t, label), place, is_call, .backs_off = source != state,
                        .lacks_context = lacks_context(task, source), .has_output = *output_of(t, *arc)});
        if (!depth) state = t->target[*arc];
        unit *latest = LAST(found);
        if (latest) add_written_tokens(task, *arc, &latest->tokens);
        if (latest && label > ATROS_END && !is_call) {
            PUSH(task->a, latest->words, place < words.count ? words.items[place].text : word_of(t, label));
            latest->is_unknown |= starts_with(word_of(t, label), "<unk");
            place++;
        }
        depth += is_call - (label == ATROS_END);
    }
    return found;
}

typedef struct {
    int32_t first, last;
} label_range;

static label_range labels_of(const atros_transducer *t, const unit *u) {
    int32_t first = t->label[u->arc];
    while (first && same(word_of(t, first - 1), u->label)) first--;
    return (label_range){first, labels_end(t, first)};
}

static integers arcs_with_word(const learnt_task *task, const unit *u) {
    const atros_transducer *t = task->t;
    label_range labels = labels_of(t, u);
    integers arcs = {0};
    for (int32_t arc = 0, end = t->first_arc[t->states]; arc < end; arc++)
        if (t->label[arc] >= labels.first && t->label[arc] < labels.last) PUSH(task->a, arcs, arc);
    return arcs;
}

bool ever_follows(const learnt_task *task, const unit *before, const unit *u) {
    const atros_transducer *t = task->t;
    label_range labels = labels_of(t, u);
    integers arcs = arcs_with_word(task, before);
    EACH(int32_t, arc, arcs)
        for (int32_t state = t->target[*arc]; !lacks_context(task, state); state = t->backoff[state])
            if (first_arc_from(t, state, labels.first) < first_arc_from(t, state, labels.last)) return true;
    return false;
}

texts delayed_tokens(const learnt_task *task, int32_t state) {
    const atros_transducer *t = task->t;
    texts common = {0};
    if (!task->facts->delays_output || t->backoff[state] == ATROS_NONE) return common;
    while (t->backoff[t->backoff[state]] != ATROS_NONE) state = t->backoff[state];
    int32_t first = first_arc_from(t, state, ATROS_END), last = first_arc_from(t, state, ATROS_END + 1);
    for (int32_t arc = first; arc < last; arc++) {
        texts written = {0};
        add_written_tokens(task, arc, &written);
        common = arc == first ? written : selected(task->a, common, written, true);
    }
    return common;
}

texts newly_delayed(const learnt_task *task, int32_t arc, int32_t source) {
    return selected(task->a, delayed_tokens(task, task->t->target[arc]), delayed_tokens(task, source), false);
}

/* The tokens that training always wrote within so many words. */
static texts written_next(const learnt_task *task, int32_t state, int32_t words) {
    const atros_transducer *t = task->t;
    texts common = {0};
    if (!words || lacks_context(task, state)) return common;
    for (int32_t arc = t->first_arc[state]; arc < t->first_arc[state + 1]; arc++) {
        if (same(word_of(t, t->label[arc]), UNKNOWN)) continue;
        texts tokens = delayed_tokens(task, t->target[arc]);
        add_written_tokens(task, arc, &tokens);
        if (!tokens.count && t->label[arc] != ATROS_END) tokens = written_next(task, t->target[arc], words - 1);
        common = common.count ? selected(task->a, common, tokens, true) : tokens;
        if (!common.count) break;
    }
    return common;
}

texts tokens_for(const learnt_task *task, int32_t arc, int32_t source) {
    texts tokens = newly_delayed(task, arc, source);
    if (!tokens.count) add_written_tokens(task, arc, &tokens);
    if (tokens.count) return tokens;
    return selected(task->a, written_next(task, task->t->target[arc], LOOK_AHEAD), delayed_tokens(task, source), false);
}

bool is_always_translated(const learnt_task *task, const unit *u) {
    integers arcs = arcs_with_word(task, u);
    int32_t tried = 0, translated = 0;
    for (int32_t i = 0; i < arcs.count; i += 1 + arcs.count / SAMPLE, tried++)
        translated += tokens_for(task, arcs.items[i], source_of(task->t, arcs.items[i])).count > 0;
    return translated >= ALWAYS * tried;
}
