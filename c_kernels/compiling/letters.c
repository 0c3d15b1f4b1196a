/* Letter-to-sound for many words: a Viterbi beam search through an n-gram, in which each letter is one of a range of
 * labels. A word takes over the search of the word before it, as far as their letters agree. */
#include <math.h>

#include "base/containers.h"
#include "search/arcs.h"

typedef struct {
    int32_t state, label, previous;
    float score;
} hypothesis;

typedef struct {
    jmp_buf escape;
    const atros_transducer *ngram;
    float beam, best;
    float *best_weight;          /* by state: the most that one more label can add, back-off included */
    LIST(hypothesis) hypotheses; /* for no letters, then for one, and so on */
    LIST(int32_t) layers;        /* where each of those begins, and where the last ends */
    int32_t *place_of;           /* by state: its hypothesis, if the layer in hand has one */
    int64_t turn, *taken_in;     /* counts the hypotheses extended; by label, the last one that had an arc for it */
} speller;

static void find_best_weights(speller *s) {
    const atros_transducer *t = s->ngram;
    for (int32_t state = 0; state < t->states; state++) {
        float best = t->backoff[state] == ATROS_NONE ? -INFINITY
                                                     : t->backoff_weight[state] + s->best_weight[t->backoff[state]];
        for (int32_t arc = t->first_arc[state]; arc < t->first_arc[state + 1]; arc++)
            if (t->weight[arc] > best) best = t->weight[arc];
        s->best_weight[state] = best;
    }
}

static void offer(speller *s, int32_t layer_start, hypothesis way) {
    int32_t place = s->place_of[way.state];
    if (place < layer_start || place >= s->hypotheses.count || s->hypotheses.items[place].state != way.state) {
        s->place_of[way.state] = s->hypotheses.count;
        *APPEND(&s->escape, s->hypotheses) = way;
    } else if (way.score > s->hypotheses.items[place].score) {
        s->hypotheses.items[place] = way;
    }
    if (way.score > s->best) s->best = way.score;
}

static void extend(speller *s, int32_t previous, int32_t first, int32_t last, int32_t layer_start) {
    const atros_transducer *t = s->ngram;
    hypothesis from = s->hypotheses.items[previous];
    int32_t untaken = last - first;
    float penalty = 0;
    s->turn++;
    for (int32_t state = from.state; untaken > 0 && state != ATROS_NONE; state = t->backoff[state]) {
        if (from.score + penalty + s->best_weight[state] < s->best - s->beam) return;
        int32_t end = t->first_arc[state + 1];
        for (int32_t arc = first_arc_from(t, state, first); arc < end && t->label[arc] < last; arc++) {
            if (s->taken_in[t->label[arc]] == s->turn) continue;
            s->taken_in[t->label[arc]] = s->turn;
            untaken--;
            float score = from.score + (penalty + t->weight[arc]);
            if (score >= s->best - s->beam)
                offer(s, layer_start, (hypothesis){t->target[arc], t->label[arc], previous, score});
        }
        penalty += t->backoff_weight[state];
    }
}

/* Drops what is outside the beam. The best goes first, so that the next layer has a tight beam from its start. */
static void prune(speller *s, int32_t layer_start) {
    hypothesis *all = s->hypotheses.items;
    int32_t kept = layer_start;
    for (int32_t i = layer_start; i < s->hypotheses.count; i++) {
        hypothesis one = all[i];
        if (one.score < s->best - s->beam) continue;
        int32_t place = one.score == s->best ? layer_start : kept;
        all[kept++] = all[place];
        all[place] = one;
    }
    s->hypotheses.count = kept;
}

static void add_layer(speller *s, int32_t first_label, int32_t last_label) {
    int32_t layer_start = s->hypotheses.count;
    s->best = -INFINITY;
    for (int32_t i = s->layers.items[s->layers.count - 2]; i < layer_start; i++)
        extend(s, i, first_label, last_label, layer_start);
    prune(s, layer_start);
    *APPEND(&s->escape, s->layers) = s->hypotheses.count;
}

static void write_labels(speller *s, int32_t length, int32_t *labels) {
    add_layer(s, ATROS_END, ATROS_END + 1);
    int32_t at = s->layers.items[length + 1];
    if (at == s->hypotheses.count) return;
    while (length--) {
        at = s->hypotheses.items[at].previous;
        labels[length] = s->hypotheses.items[at].label;
    }
}

static bool spell(speller *s, const atros_letters *words, int32_t *labels) {
    if (setjmp(s->escape)) return false;
    s->best_weight = allocate(&s->escape, (size_t)s->ngram->states * sizeof *s->best_weight);
    s->place_of = allocate(&s->escape, (size_t)s->ngram->states * sizeof *s->place_of);
    s->taken_in = allocate(&s->escape, (size_t)s->ngram->words.count * sizeof *s->taken_in);
    find_best_weights(s);
    *APPEND(&s->escape, s->hypotheses) = (hypothesis){.state = s->ngram->start};
    *APPEND(&s->escape, s->layers) = 0;
    *APPEND(&s->escape, s->layers) = 1;
    for (int32_t word = 0, before = 0; word < words->count; word++) {
        int32_t start = words->first_letter[word], length = words->first_letter[word + 1] - start;
        const int32_t *first = words->first_label;
        int32_t shared = 0;
        while (shared < length && before + shared < start && first[before + shared] == first[start + shared]) shared++;
        s->layers.count = shared + 2;
        s->hypotheses.count = s->layers.items[shared + 1];
        for (int32_t i = start + shared; i < start + length; i++) add_layer(s, first[i], words->last_label[i]);
        write_labels(s, length, labels + start);
        before = start;
    }
    return true;
}

bool atros_sound_out(const atros_transducer *ngram, const atros_letters *words, float beam, int32_t *labels) {
    speller *s = calloc(1, sizeof *s);
    if (!s) return false;
    s->ngram = ngram;
    s->beam = beam;
    bool is_done = spell(s, words, labels);
    void *arrays[] = {s->best_weight, s->place_of, s->taken_in, s->hypotheses.items, s->layers.items};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    free(s);
    return is_done;
}
