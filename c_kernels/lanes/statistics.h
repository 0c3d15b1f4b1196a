/* Shares frames out among the Gaussians of their senones, and adds them up. */
#include "lanes/mixtures.h"

LANES_INLINE void add_frame(const atros_statistics *sums, size_t first, const float *x, int32_t width, double share) {
    for (int32_t d = 0; d < width; d++) {
        sums->sums[first + d] += share * x[d];
        sums->squares[first + d] += share * x[d] * x[d];
    }
}

/* The scorer's block holds `count` frames of one senone. */
void KERNEL(accumulate_block)(atros_scorer *scorer, int32_t senone, const float *weights, int32_t count,
                              const atros_statistics *sums, int32_t *best) {
    gaussian_scorer *g = (gaussian_scorer *)scorer;
    const atros_mixtures *m = g->mixtures;
    const shortlist *list = shortlists_of(g, m->codebook_of[senone]);
    for (int32_t stream = 0, offset = 0; stream < m->streams; offset += m->stream_widths[stream++], list++) {
        size_t mixture = ((size_t)senone * m->streams + stream) * m->densities;
        block totals;
        EACH_LANE_GROUP(lane) store(totals.lane + lane, mix(g, list, m->weights + mixture, lane));
        for (int32_t lane = 0; lane < count; lane++) {
            float most = -1;
            for (int32_t i = list->first; i < list->last; i++) {
                int32_t density = g->densities[i];
                float share = m->weights[mixture + density] * g->ratios[i].lane[lane] / totals.lane[lane];
                if (share > most) most = share, best[lane * m->streams + stream] = density;
                if (!sums || share < 1e-3f) continue;
                sums->counts[mixture + density] += share * weights[lane];
                size_t gaussian = (size_t)m->codebook_of[senone] * m->densities + density;
                add_frame(sums, gaussian * m->dimension + offset, scorer->frames[lane] + offset,
                          m->stream_widths[stream], share * weights[lane]);
            }
        }
    }
}
