#include "scoring/scorer.h"

#include <stdlib.h>
#include <string.h>

void *scorer_new(size_t size, int32_t dimension, int32_t senones, size_t extra, void **extra_memory) {
    size_t blocks = (size_t)senones;
    char *memory = calloc(size + (1 + blocks) * sizeof(block) + extra + (size_t)senones, 1);
    if (!memory) return NULL;
    char *arrays = memory + size;
    block *aligned = (block *)(arrays + -(uintptr_t)arrays % sizeof(block));
    *(atros_scorer *)memory = (atros_scorer){
        .dimension = dimension,
        .senones = senones,
        .scores = aligned,
        .scored = (bool *)(aligned + blocks) + extra,
    };
    if (extra_memory) *extra_memory = aligned + blocks;
    return memory;
}

void atros_scorer_free(atros_scorer *scorer) { free(scorer); }

static void load_rows(atros_scorer *scorer, const float *frames, const int32_t *rows, int32_t count) {
    /* Spare lanes repeat the last frame, which brings no further Gaussians into play. */
    for (int32_t lane = 0; lane < ATROS_BLOCK; lane++)
        scorer->frames[lane] = frames + (size_t)rows[lane < count ? lane : count - 1] * (size_t)scorer->dimension;
    memset(scorer->scored, 0, (size_t)scorer->senones);
    if (scorer->load) scorer->load(scorer);
}

void scorer_load(atros_scorer *scorer, const float *frames, int32_t count) {
    load_rows(scorer, frames, (const int32_t[ATROS_BLOCK]){0, 1, 2, 3, 4, 5, 6, 7}, count);
}

int32_t scorer_load_turns(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                          int32_t count) {
    int32_t length = 1;
    while (length < ATROS_BLOCK && length < count && senones[length] == senones[0]) length++;
    load_rows(scorer, frames, rows, length);
    return length;
}

void atros_score_each(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                      int32_t count, float *scores) {
    for (int32_t first = 0, length; first < count; first += length) {
        length = scorer_load_turns(scorer, frames, rows + first, senones + first, count - first);
        memcpy(scores + first, scorer_scores(scorer, senones[first]), length * sizeof(float));
    }
}

void atros_score_all(atros_scorer *scorer, const float *frames, int32_t count, float *scores, size_t stride) {
    for (int32_t first = 0; first < count; first += ATROS_BLOCK) {
        int32_t length = count - first < ATROS_BLOCK ? count - first : ATROS_BLOCK;
        scorer_load(scorer, frames + (size_t)first * (size_t)scorer->dimension, length);
        for (int32_t senone = 0; senone < scorer->senones; senone++)
            memcpy(scores + (size_t)senone * stride + first, scorer_scores(scorer, senone), length * sizeof(float));
    }
}

static void copy_scores(atros_scorer *scorer, int32_t senone, block *scores) {
    for (int32_t lane = 0; lane < ATROS_BLOCK; lane++) scores->lane[lane] = scorer->frames[lane][senone];
}

atros_scorer *atros_matrix_scorer_new(int32_t senones) {
    atros_scorer *scorer = scorer_new(sizeof *scorer, senones, senones, 0, NULL);
    if (scorer) scorer->score = copy_scores;
    return scorer;
}
