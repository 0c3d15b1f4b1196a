/* The history of all live paths, as a tree of backpointers. */
#include "search/search.h"

enum { FEWEST_TO_SWEEP = 1 << 8 };

static token add_backpointer(atros_search *s, token t, int32_t phone, int32_t hmm) {
    bool is_first = t.backpointer == ATROS_NONE;
    atros_backpointer added = {
        .previous = t.backpointer, .frame = (int32_t)s->counters.frames, .label = ATROS_NONE, .arc = ATROS_NONE,
        .phone = phone, .hmm = hmm, .score = s->offset + t.score,
        .state = is_first ? s->network->transducer.start : s->backpointers.items[t.backpointer].state,
        .phone_loop = s->baselines.phone_loop, .silence = s->baselines.silence};
    *APPEND(&s->escape, s->backpointers) = added;
    return (token){t.score, s->backpointers.count - 1};
}

/* A shared node does not know from how far up the back-off chain this path came. */
static void set_weight(const atros_search *s, atros_backpointer *backpointer, const node *n, float weight) {
    const atros_transducer *language = &s->network->transducer;
    for (int32_t state = backpointer->state; state != n->tree->state; state = language->backoff[state])
        weight += s->network->language_weight * language->backoff_weight[state];
    backpointer->weight = weight;
}

token record_phone(atros_search *s, token t, const node *n, int32_t hmm) {
    t = add_backpointer(s, t, n->spoken, hmm);
    set_weight(s, &s->backpointers.items[t.backpointer], n, n->look_ahead);
    return t;
}

token record_arrival(atros_search *s, const arrival *a) {
    int32_t phone = a->hops ? ATROS_NONE : a->leaf->spoken;
    int32_t hmm = a->hops ? ATROS_NONE : s->fan_outs.right_variants.items[a->right_variant].hmm;
    token t = add_backpointer(s, a->token, phone, hmm);
    atros_backpointer *backpointer = &s->backpointers.items[t.backpointer];
    backpointer->label = a->word->label;
    backpointer->arc = a->word->arc;
    set_weight(s, backpointer, a->leaf, a->word->weight);
    backpointer->state = a->place.state;
    return t;
}

static void mark_path(const atros_search *s, int32_t at, int32_t *marks) {
    for (; !marks[at]; at = s->backpointers.items[at].previous) marks[at] = 1;
}

/* Forgets the backpointers that no live path goes through, so that memory follows the words said, not the time taken.
 * It must run when only the hypotheses hold tokens. A lattice with phones keeps the paths of its word ends alive. */
void sweep_backpointers(atros_search *s) {
    if (s->backpointers.count < s->sweep_at + FEWEST_TO_SWEEP) return;
    RESERVE(&s->escape, s->renumbered, s->backpointers.count + 1);
    int32_t *new_number = s->renumbered.items + 1, states = s->network->hmms.states, kept = 0;
    memset(new_number, 0, (size_t)s->backpointers.count * sizeof *new_number);
    new_number[ATROS_NONE] = ATROS_NONE;

    for (int32_t i = 0; i < s->hypotheses.count; i++)
        for (int32_t row = 0; row <= states; row++) {
            token *t = &hypothesis_at(s, i)->rows[row].token;
            if (t->score == -INFINITY) t->backpointer = ATROS_NONE;
            mark_path(s, t->backpointer, new_number);
        }
    word_end *word_ends = s->lattice.word_ends.items;
    int32_t traced = s->options.lattice_phones ? s->lattice.word_ends.count : 0;
    for (int32_t i = 0; i < traced; i++) mark_path(s, word_ends[i].backpointer, new_number);
    for (int32_t at = 0; at < s->backpointers.count; at++)
        if (new_number[at]) {
            s->backpointers.items[kept] = s->backpointers.items[at];
            s->backpointers.items[kept].previous = new_number[s->backpointers.items[at].previous];
            new_number[at] = kept++;
        }
    for (int32_t i = 0; i < s->hypotheses.count; i++)
        for (int32_t row = 0; row <= states; row++) {
            token *t = &hypothesis_at(s, i)->rows[row].token;
            t->backpointer = new_number[t->backpointer];
        }
    for (int32_t i = 0; i < traced; i++) word_ends[i].backpointer = new_number[word_ends[i].backpointer];
    s->backpointers.count = kept;
    s->sweep_at = 2 * kept + s->hypotheses.count;
}

atros_path trace_back(atros_search *s, token last, bool complete) {
    int32_t length = 0;
    for (int32_t at = last.backpointer; at != ATROS_NONE; at = s->backpointers.items[at].previous) length++;
    RESERVE(&s->escape, s->path, length);
    for (int32_t at = last.backpointer, i = length; at != ATROS_NONE; at = s->backpointers.items[at].previous)
        s->path.items[--i] = s->backpointers.items[at];
    return (atros_path){s->path.items, length, complete};
}
