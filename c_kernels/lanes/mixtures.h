/* The arithmetic of the Gaussian scorer. */
#ifndef ATROS_LANES_MIXTURES_H
#define ATROS_LANES_MIXTURES_H

#include "scoring/gaussians.h"
#include "lanes/lanes.h"

#define EACH_LANE_GROUP(lane) for (int lane = 0; lane < ATROS_BLOCK; lane += WIDTH)

LANES_INLINE void evaluate_codebook(gaussian_scorer *g, int32_t codebook, int32_t used) {
    const atros_mixtures *m = g->mixtures;
    const float *peaks = m->peaks + (size_t)codebook * m->streams * m->densities;
    EACH_LANE_GROUP(lane) {
        const float *shape = m->shapes + (size_t)codebook * m->densities * m->dimension * 2;
        for (int32_t first = 0; first < used; first += ATROS_GROUP) {
            const block *x = g->features;
            for (int32_t stream = 0, at = first; stream < m->streams; stream++, at += m->densities) {
                lanes distance[ATROS_GROUP] = {splat(0)};
                for (const block *end = x + m->stream_widths[stream]; x < end; x++, shape += 2 * ATROS_GROUP)
                    for (int i = 0; i < ATROS_GROUP; i++) {
                        lanes z = mul_add(load(x->lane + lane), splat(shape[i]), splat(shape[ATROS_GROUP + i]));
                        distance[i] = mul_add(z, z, distance[i]);
                    }
                for (int i = 0; i < ATROS_GROUP; i++)
                    store(g->log_densities[at + i].lane + lane, splat(peaks[at + i]) - distance[i]);
            }
        }
    }
}

/* A Gaussian is listed if any frame needs it, and is zero for the frames that do not. */
LANES_INLINE shortlist make_shortlist(gaussian_scorer *g, const block *log_densities, int32_t used) {
    shortlist list = {.first = g->listed, .last = g->listed};
    lanes beam = splat(-g->mixtures->density_beam);
    EACH_LANE_GROUP(lane) {
        lanes best = splat(-INFINITY);
        for (const block *d = log_densities; d < log_densities + used; d += 2)
            best = larger(best, larger(load(d[0].lane + lane), load(d[1].lane + lane)));
        store(list.best.lane + lane, best);
    }
    for (int32_t density = 0; density < used; density++) {
        bool needed = false;
        EACH_LANE_GROUP(lane)
            needed |= any_above(load(log_densities[density].lane + lane) - load(list.best.lane + lane), beam);
        g->densities[list.last] = density;
        list.last += needed;
    }
    for (int32_t i = list.first; i < list.last; i++) EACH_LANE_GROUP(lane) {
        lanes below = load(log_densities[g->densities[i]].lane + lane) - load(list.best.lane + lane);
        store(g->ratios[i].lane + lane, if_above(below, beam, exponential(below)));
    }
    g->listed = list.last;
    return list;
}

LANES_INLINE lanes mix(const gaussian_scorer *g, const shortlist *list, const float *weights, int lane) {
    lanes total = splat(1e-30f); /* keeps the logarithm finite when the senone uses none of the shortlist */
    if (g->mixtures->best_only)
        for (int32_t i = list->first; i < list->last; i++)
            total = larger(total, splat(weights[g->densities[i]]) * load(g->ratios[i].lane + lane));
    else
        for (int32_t i = list->first; i < list->last; i++)
            total = mul_add(splat(weights[g->densities[i]]), load(g->ratios[i].lane + lane), total);
    return total;
}

/* One for each stream. */
LANES_INLINE const shortlist *shortlists_of(gaussian_scorer *g, int32_t codebook) {
    const atros_mixtures *m = g->mixtures;
    shortlist *lists = g->shortlists + (size_t)codebook * m->streams;
    if (g->made_in[codebook] != g->blocks) {
        int32_t used = m->groups_used[codebook] * ATROS_GROUP;
        evaluate_codebook(g, codebook, used);
        for (int32_t stream = 0; stream < m->streams; stream++)
            lists[stream] = make_shortlist(g, g->log_densities + stream * m->densities, used);
        g->made_in[codebook] = g->blocks;
    }
    return lists;
}

void KERNEL(score_mixture)(atros_scorer *scorer, int32_t senone, block *scores) {
    gaussian_scorer *g = (gaussian_scorer *)scorer;
    const atros_mixtures *m = g->mixtures;
    const float *weights = m->weights + (size_t)senone * m->streams * m->densities;
    prefetch(weights, m->streams * m->densities); /* a shortlist reads them too sparsely for the hardware to guess */
    const shortlist *list = shortlists_of(g, m->codebook_of[senone]);
    EACH_LANE_GROUP(lane) {
        lanes score = splat(0);
        for (int32_t stream = 0; stream < m->streams; stream++)
            score += load(list[stream].best.lane + lane) +
                     logarithm(mix(g, &list[stream], weights + stream * m->densities, lane));
        store(scores->lane + lane, score * splat(m->scale));
    }
}

#endif
