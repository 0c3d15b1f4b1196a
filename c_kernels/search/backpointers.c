/* The history of all live paths, as a tree of steps that point back. */
#include "search/search.h"

enum { FEWEST_STEPS_TO_SWEEP = 1 << 12 };

static token record_step(atros_search *s, token t, int32_t phone, int32_t hmm) {
    int32_t state = t.step == ATROS_NONE ? s->network->transducer.start : s->steps.items[t.step].state;
    atros_step step = {.previous = t.step, .frame = (int32_t)s->counters.frames, .label = ATROS_NONE, .arc = ATROS_NONE,
                       .phone = phone, .hmm = hmm, .state = state, .score = s->offset + t.score,
                       .rival = s->baselines.rival, .silence = s->baselines.silence};
    *APPEND(&s->escape, s->steps) = step;
    return (token){t.score, s->steps.count - 1};
}

/* A shared node does not know from how far up the back-off chain this path came. */
static void weigh_step(const atros_search *s, atros_step *step, const node *n, float weight) {
    const atros_transducer *language = &s->network->transducer;
    for (int32_t state = step->state; state != n->tree->state; state = language->backoff[state])
        weight += s->network->language_weight * language->backoff_weight[state];
    step->weight = weight;
}

token record_phone(atros_search *s, token t, const node *n, int32_t hmm) {
    t = record_step(s, t, n->spoken, hmm);
    weigh_step(s, &s->steps.items[t.step], n, n->look_ahead);
    return t;
}

token record_arrival(atros_search *s, const arrival *a) {
    token t = a->hops ? record_step(s, a->token, ATROS_NONE, ATROS_NONE)
                      : record_step(s, a->token, a->leaf->spoken, s->fan_outs.blades.items[a->blade].hmm);
    atros_step *step = &s->steps.items[t.step];
    step->label = a->word->label;
    step->arc = a->word->arc;
    weigh_step(s, step, a->leaf, a->word->weight);
    step->state = a->place.state;
    return t;
}

static void mark_path(const atros_search *s, int32_t at, int32_t *marks) {
    for (; !marks[at]; at = s->steps.items[at].previous) marks[at] = 1;
}

/* Forgets the steps that no live path goes through, so that memory follows the words said, not the time taken.
 * It must run when only the hypotheses hold tokens. A lattice with phones keeps the paths of its notes alive. */
void sweep_steps(atros_search *s) {
    if (s->steps.count < s->sweep_steps_at + FEWEST_STEPS_TO_SWEEP) return;
    RESERVE(&s->escape, s->renumbered, s->steps.count + 1);
    int32_t *new_number = s->renumbered.items + 1, states = s->network->hmms.states, kept = 0;
    memset(new_number, 0, (size_t)s->steps.count * sizeof *new_number);
    new_number[ATROS_NONE] = ATROS_NONE;

    for (int32_t i = 0; i < s->hypotheses.count; i++)
        for (int32_t row = 0; row <= states; row++) {
            token *t = &hypothesis_at(s, i)->rows[row].token;
            if (t->score == -INFINITY) t->step = ATROS_NONE;
            mark_path(s, t->step, new_number);
        }
    note *notes = s->lattice.notes.items;
    int32_t traced_notes = s->options.lattice_phones ? s->lattice.notes.count : 0;
    for (int32_t i = 0; i < traced_notes; i++) mark_path(s, notes[i].step, new_number);
    for (int32_t at = 0; at < s->steps.count; at++)
        if (new_number[at]) {
            s->steps.items[kept] = s->steps.items[at];
            s->steps.items[kept].previous = new_number[s->steps.items[at].previous];
            new_number[at] = kept++;
        }
    for (int32_t i = 0; i < s->hypotheses.count; i++)
        for (int32_t row = 0; row <= states; row++) {
            token *t = &hypothesis_at(s, i)->rows[row].token;
            t->step = new_number[t->step];
        }
    for (int32_t i = 0; i < traced_notes; i++) notes[i].step = new_number[notes[i].step];
    s->steps.count = kept;
    s->sweep_steps_at = 2 * kept + 4 * s->hypotheses.count;
}

atros_path trace_back(atros_search *s, token last, bool complete) {
    int32_t length = 0;
    for (int32_t at = last.step; at != ATROS_NONE; at = s->steps.items[at].previous) length++;
    RESERVE(&s->escape, s->path, length);
    for (int32_t at = last.step, i = length; at != ATROS_NONE; at = s->steps.items[at].previous)
        s->path.items[--i] = s->steps.items[at];
    return (atros_path){s->path.items, length, complete};
}
