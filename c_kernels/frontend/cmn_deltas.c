/* The stacker: takes the mean from cepstra, and makes each frame's features from it and its neighbours. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "frontend/spectrum.h"

struct atros_stacker {
    const atros_stacking *stacking;
    bool live, portable;
    float mean_frames; /* how many frames the mean counts for by now */
    float quietest, loudest;
    int margin_left;
    int held, span;
    float *history;  /* [coefficients][span]: the frames held, from `reach` before the next one to be written */
    float *features; /* a block */
    float mean[];    /* followed by the two arrays above */
};

atros_stacker *atros_stacker_new(const atros_stacking *stacking, const float *mean, float mean_frames, bool portable) {
    int span = 2 * stacking->reach + ATROS_BLOCK, width = stacking->coefficients;
    size_t floats = width + width * span + stacking->taps->rows * ATROS_BLOCK;
    atros_stacker *self = calloc(1, sizeof *self + floats * sizeof(float));
    if (!self) return NULL;
    self->stacking = stacking;
    self->live = isfinite(mean_frames);
    self->portable = portable;
    self->mean_frames = mean_frames;
    self->quietest = INFINITY;
    self->span = span;
    self->history = self->mean + width;
    self->features = self->history + width * span;
    memcpy(self->mean, mean, width * sizeof(float));
    return self;
}

void atros_stacker_free(atros_stacker *self) { free(self); }

/* A stream cannot know that louder frames will come, so speech must also stand out from the quietest so far. */
static bool is_speech(atros_stacker *self, const float *frame) {
    const atros_stacking *stacking = self->stacking;
    if (!stacking->level) return true;
    float level = 0;
    for (int c = 0; c < stacking->coefficients; c++) level += stacking->level[c] * frame[c];
    self->quietest = fminf(level, self->quietest + stacking->level_drift);
    self->loudest = fmaxf(level, self->loudest - stacking->level_drift);
    if (level > self->loudest - stacking->speech_range && level > self->quietest + stacking->speech_range / 3)
        self->margin_left = stacking->speech_margin + 1;
    if (!self->margin_left) return false;
    self->margin_left--;
    return level >= 0;
}

/* A plain average at first, so that the prior soon gives way; later a leaky one, so that a new voice is followed. */
static void follow_mean(atros_stacker *self, const float *frame) {
    const atros_stacking *stacking = self->stacking;
    if (++self->mean_frames > stacking->memory_frames) self->mean_frames = stacking->memory_frames;
    float step = 1 / self->mean_frames;
    for (int c = 0; c < stacking->centred; c++) self->mean[c] += step * (frame[c] - self->mean[c]);
}

static void hold(atros_stacker *self, const float *frame) {
    float *column = self->history + self->held++;
    for (int c = 0; c < self->stacking->coefficients; c++) column[c * self->span] = frame[c] - self->mean[c];
}

/* The first and the last frame stand in for those beyond the ends. */
static void repeat_newest(atros_stacker *self) {
    float *column = self->history + self->held++;
    for (int c = 0; c < self->stacking->coefficients; c++) column[c * self->span] = column[c * self->span - 1];
}

/* Writes every frame whose neighbours are all held, and returns their number. */
static int stack(atros_stacker *self, float *features) {
    const atros_stacking *stacking = self->stacking;
    int count = self->held - 2 * stacking->reach;
    if (count <= 0) return 0;
    CHOOSE_KERNEL(apply_matrix, self->portable)(stacking->taps, self->history, 1, count, self->features);
    unpack_block(self->features, stacking->taps->rows, count, features);
    /* All rows move as one. What spills from a row into the end of the one before lies beyond the frames held. */
    memmove(self->history, self->history + count, (stacking->coefficients * self->span - count) * sizeof(float));
    self->held -= count;
    return count;
}

size_t atros_stacker_feed(atros_stacker *self, const float *cepstra, size_t count, bool last, float *features) {
    const atros_stacking *stacking = self->stacking;
    size_t frames = 0, width = stacking->taps->rows;
    for (size_t t = 0; t < count; t++, cepstra += stacking->coefficients) {
        if (self->live && is_speech(self, cepstra)) follow_mean(self, cepstra);
        hold(self, cepstra);
        while (self->held <= stacking->reach) repeat_newest(self);
        if (self->held == self->span) frames += stack(self, features + frames * width);
    }
    for (int t = 0; last && self->held > 0 && t < stacking->reach; t++) {
        repeat_newest(self);
        if (self->held == self->span) frames += stack(self, features + frames * width);
    }
    return frames + stack(self, features + frames * width);
}
