/* Inside the HMMs: one frame of the Viterbi recursion, and pruning. */
#include <float.h>

#include "search/search.h"

enum { MAX_STATES = 16, HISTOGRAM_BINS = 512 };

/* Only the chain of three states is common enough to be worth a copy of its own, with the loops unrolled. */
static bool is_three_state_chain(const atros_hmms *hmms) { return hmms->states == 3 && hmms->linear; }

static inline const float *transitions_of(const atros_hmms *hmms, const hypothesis *h, int states) {
    return hmms->transitions + (size_t)h->rows[ENTRY].topology * (states + 1) * (states + 1);
}

/* The best way into column `to` of a topology from the rows `first` to `last`. */
static inline token best_into(const hypothesis *h, const float *transitions, int states, int to, int first, int last) {
    token best = h->rows[first].token;
    best.score += transitions[first * (states + 1) + to];
    for (int from = first + 1; from <= last; from++) {
        float score = h->rows[from].token.score + transitions[from * (states + 1) + to];
        best.backpointer = score > best.score ? h->rows[from].token.backpointer : best.backpointer;
        best.score = score > best.score ? score : best.score;
    }
    return best;
}

static inline float update(atros_search *s, hypothesis *h, int32_t lane, float floor, int states, bool chain) {
    const float *transitions = transitions_of(&s->network->hmms, h, states);
    token next[MAX_STATES];
    for (int i = 0; i < states; i++)
        next[i] = best_into(h, transitions, states, i, chain ? i : 0, chain ? i + 1 : states);
    h->rows[ENTRY].token = NO_TOKEN;
    float best = -INFINITY;
    for (int i = 0; i < states; i++) {
        token t = next[i];
        /* A state outside the beam is not worth scoring, even if its HMM lives on. */
        if (t.score >= floor)
            t.score += scorer_scores(s->scorer, h->rows[i + 1].senone)->lane[lane] - s->best;
        else
            t.score = -INFINITY;
        h->rows[i + 1].token = t;
        best = t.score > best ? t.score : best;
    }
    return best;
}

void update_hmms(atros_search *s, int32_t lane) {
    const atros_hmms *hmms = &s->network->hmms;
    int32_t count = s->bests.count = s->hypotheses.count;
    RESERVE(&s->escape, s->bests, count);
    float best = -INFINITY, floor = fmaxf(s->best - s->options.beam, -FLT_MAX);
    bool chain = is_three_state_chain(hmms);
    for (int32_t i = 0; i < count; i++) {
        hypothesis *h = hypothesis_at(s, i);
        float score = chain ? update(s, h, lane, floor, 3, true) : update(s, h, lane, floor, hmms->states, false);
        s->bests.items[i] = score;
        best = score > best ? score : best;
    }
    s->offset += s->best;
    s->best = best > -INFINITY ? best : 0;
    s->counters.hmms_updated += count;
}

/* Reads only the list of best scores. The hypotheses meet the cut-off when they are next visited anyway. */
void choose_cutoff(atros_search *s) {
    s->cutoff = fmaxf(s->best - s->options.beam, -FLT_MAX);
    if (s->bests.count <= s->options.max_active) return;
    const float *scores = s->bests.items, *end = scores + s->bests.count;
    float worst = s->cutoff;
    if (worst == -FLT_MAX) {
        worst = s->best;
        for (const float *score = scores; score < end; score++)
            if (*score < worst && *score > -INFINITY) worst = *score;
    }
    float bin_width = (s->best - worst) / HISTOGRAM_BINS;
    int32_t histogram[HISTOGRAM_BINS + 1] = {0}, total = 0;
    for (const float *score = scores; score < end; score++) {
        float bin = (s->best - *score) / bin_width;
        if (*score >= worst) histogram[bin < HISTOGRAM_BINS ? (int)bin : HISTOGRAM_BINS]++;
    }
    for (int bin = 0; bin <= HISTOGRAM_BINS; bin++)
        if ((total += histogram[bin]) > s->options.max_active) {
            s->cutoff = s->best - (float)bin * bin_width;
            return;
        }
}

static inline void depart(atros_search *s, const hypothesis *h, float floor, int states, bool chain) {
    const float *transitions = transitions_of(&s->network->hmms, h, states);
    token t = best_into(h, transitions, states, states, chain ? states : 1, states);
    if (t.score >= floor) *APPEND(&s->escape, s->departures) = (departure){h->site, t};
}

void prune(atros_search *s) {
    const atros_hmms *hmms = &s->network->hmms;
    bool chain = is_three_state_chain(hmms);
    int32_t kept = 0;
    s->departures.count = 0;
    for (int32_t i = 0; i < s->hypotheses.count && kept < s->options.max_active; i++) {
        if (!(s->bests.items[i] >= s->cutoff)) continue;
        hypothesis *h = hypothesis_at(s, i);
        chain ? depart(s, h, s->cutoff, 3, true) : depart(s, h, s->cutoff, hmms->states, false);
        memmove(hypothesis_at(s, kept++), h, s->hypotheses.item_size);
    }
    table_keep(&s->hypotheses, kept);
    if (kept > s->counters.most_hmms_kept) s->counters.most_hmms_kept = kept;
}

void list_departures(atros_search *s, float floor) {
    s->departures.count = 0;
    for (int32_t i = 0; i < s->hypotheses.count; i++)
        depart(s, hypothesis_at(s, i), floor, s->network->hmms.states, false);
}
