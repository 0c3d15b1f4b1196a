/* Which state each frame is in, when the HMMs are known and their times nearly so. */
#include <math.h>
#include <stdlib.h>

#include "scoring/scorer.h"

enum { MAX_ROWS = 17 };

/* A cell for each state of an HMM in each frame of its span, and one more for its exit. */
typedef struct {
    const atros_hmms *hmms;
    const atros_span *spans;
    bool soft;
    double *forward;
    float *occupancy;
} trellis;

static int64_t cell_of(const trellis *t, const atros_span *span, int32_t frame, int32_t column) {
    if (frame < span->first || frame >= span->last) return ATROS_NONE;
    return (span->row + frame - span->first) * (int64_t)(t->hmms->states + 1) + column;
}

typedef struct {
    int32_t count, transitions[MAX_ROWS];
    int64_t cells[MAX_ROWS];
    double shares[MAX_ROWS]; /* of the total: all to the best way, unless the alignment is soft */
    double total;
} ways;

static void ways_into(const trellis *t, const atros_span *span, int32_t frame, int32_t column, ways *w) {
    int32_t states = t->hmms->states, best = 0, from_frame = column == states ? frame : frame - 1;
    int32_t matrix = t->hmms->topology_of[span->hmm] * (states + 1) * (states + 1);
    w->count = 0;
    for (int32_t row = column == states; row <= states; row++) {
        int32_t transition = matrix + row * (states + 1) + column;
        double score = t->hmms->transitions[transition];
        if (score == -INFINITY) continue;
        int64_t cell = row              ? cell_of(t, span, from_frame, row - 1)
                       : span > t->spans ? cell_of(t, span - 1, from_frame, states)
                                         : ATROS_NONE;
        bool is_start = !row && !frame && span == t->spans;
        if (!is_start && (cell == ATROS_NONE || (score += t->forward[cell]) == -INFINITY)) continue;
        w->transitions[w->count] = transition, w->cells[w->count] = cell, w->shares[w->count] = score;
        if (score > w->shares[best]) best = w->count;
        w->count++;
    }
    w->total = w->count ? w->shares[best] : -INFINITY;
    double sum = 0;
    for (int32_t i = 0; i < w->count; i++)
        sum += w->shares[i] = i == best ? 1 : t->soft ? expf((float)(w->shares[i] - w->total)) : 0;
    if (sum <= 1) return;
    for (int32_t i = 0; i < w->count; i++) w->shares[i] /= sum;
    w->total += logf((float)sum);
}

/* Leaves each state's score in its cell. */
static void score_cells(trellis *t, int32_t span_count, atros_scorer *scorer, const float *frames) {
    const atros_span *open = t->spans, *end = t->spans + span_count;
    for (int32_t first = 0, count = end[-1].last; first < count; first += ATROS_BLOCK) {
        int32_t length = count - first < ATROS_BLOCK ? count - first : ATROS_BLOCK;
        scorer_load(scorer, frames + (size_t)first * (size_t)scorer->dimension, length);
        while (open->last <= first) open++;
        for (const atros_span *span = open; span < end && span->first < first + length; span++)
            for (int32_t state = 0; state < t->hmms->states; state++) {
                const block *scores = scorer_scores(scorer, t->hmms->senones[span->hmm * t->hmms->states + state]);
                for (int32_t lane = 0; lane < length; lane++) {
                    int64_t cell = cell_of(t, span, first + lane, state);
                    if (cell != ATROS_NONE) t->forward[cell] = scores->lane[lane];
                }
            }
    }
}

bool atros_align_states(const atros_hmms *hmms, const atros_span *spans, int32_t span_count, atros_scorer *scorer,
                        const float *frames, bool soft, float *occupancy, double *transition_counts, double *score) {
    trellis t = {hmms, spans, soft, NULL, occupancy};
    const atros_span *last = spans + span_count - 1;
    int64_t final = cell_of(&t, last, last->last - 1, hmms->states);
    if (!(t.forward = calloc((size_t)final + 1, sizeof *t.forward))) return false;
    score_cells(&t, span_count, scorer, frames);

    ways w;
    for (const atros_span *span = spans; span <= last; span++)
        for (int32_t frame = span->first; frame < span->last; frame++)
            for (int32_t column = 0; column <= hmms->states; column++) {
                ways_into(&t, span, frame, column, &w);
                t.forward[cell_of(&t, span, frame, column)] += w.total;
            }

    /* Each cell hands its occupancy back along the ways into it, so no backward scores are needed. */
    occupancy[final] = (*score = t.forward[final]) > -INFINITY;
    for (int32_t index = span_count - 1; index >= 0; index--)
        for (int32_t frame = spans[index].last - 1; frame >= spans[index].first; frame--)
            for (int32_t column = hmms->states; column >= 0; column--) {
                double here = occupancy[cell_of(&t, &spans[index], frame, column)];
                if (here < 1e-12) continue;
                ways_into(&t, &spans[index], frame, column, &w);
                /* Rounding must not add up from one utterance of a long chain to the next. */
                if (column == hmms->states && fabs(here - 1) < 1e-4) here = 1;
                for (int32_t i = 0; i < w.count; i++) {
                    transition_counts[w.transitions[i]] += here * w.shares[i];
                    if (w.cells[i] != ATROS_NONE) occupancy[w.cells[i]] += (float)(here * w.shares[i]);
                }
            }
    free(t.forward);
    return true;
}
