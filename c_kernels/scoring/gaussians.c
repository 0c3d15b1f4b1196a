#include "scoring/gaussians.h"

static void load_features(atros_scorer *scorer) {
    gaussian_scorer *g = (gaussian_scorer *)scorer;
    for (int32_t lane = 0; lane < ATROS_BLOCK; lane++)
        for (int32_t d = 0; d < scorer->dimension; d++) g->features[d].lane[lane] = scorer->frames[lane][d];
    g->blocks++;
    g->listed = 0;
}

atros_scorer *atros_gaussian_scorer_new(const atros_mixtures *m, bool portable) {
    size_t in_codebook = (size_t)m->streams * (size_t)m->densities, in_all = in_codebook * (size_t)m->codebooks;
    size_t lists = (size_t)m->codebooks * (size_t)m->streams;
    size_t bytes = (m->dimension + in_codebook + in_all) * sizeof(block) + (size_t)m->codebooks * sizeof(int64_t) +
                   lists * sizeof(shortlist) + in_all * sizeof(int32_t);
    void *memory;
    gaussian_scorer *g = scorer_new(sizeof *g, m->dimension, m->senones, bytes, &memory);
    if (!g) return NULL;
    g->scorer.load = load_features;
    g->scorer.score = CHOOSE_KERNEL(score_mixture, portable);
    g->mixtures = m;
    g->portable = portable;
    g->features = memory;
    g->log_densities = g->features + m->dimension;
    g->ratios = g->log_densities + in_codebook;
    g->made_in = (int64_t *)(g->ratios + in_all);
    g->shortlists = (shortlist *)(g->made_in + m->codebooks);
    g->densities = (int32_t *)(g->shortlists + lists);
    return &g->scorer;
}

void atros_accumulate(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                      const float *weights, int32_t count, const atros_statistics *sums, int32_t *best) {
    const gaussian_scorer *g = (gaussian_scorer *)scorer;
    for (int32_t first = 0, length; first < count; first += length) {
        length = scorer_load_turns(scorer, frames, rows + first, senones + first, count - first);
        CHOOSE_KERNEL(accumulate_block, g->portable)(scorer, senones[first], weights + first, length, sums,
                                                     best + (size_t)first * (size_t)g->mixtures->streams);
    }
}
