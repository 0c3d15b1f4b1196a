/* Cepstral mean normalisation (CMN), and the deltas that make a frame's features from it and its neighbours. */
#include "frontend/cmn_deltas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "frontend/spectrum.h"
#include "frontend/vad.h"

struct cmn_deltas {
    const atros_cmn_deltas_tables *tables;
    bool live, portable;
    float mean_frames; /* how many frames the mean counts for by now */
    float quietest, loudest;
    int margin_left;
    int held, span;
    float *history;  /* [coefficients][span]: the frames held, from `reach` before the next one to be written */
    float *features; /* a block */
    float mean[];    /* followed by the two arrays above */
};

cmn_deltas *cmn_deltas_new(const atros_cmn_deltas_tables *tables, const float *mean, float mean_frames, bool portable) {
    int span = 2 * tables->reach + ATROS_BLOCK, width = tables->coefficients;
    size_t floats = width + width * span + tables->taps->rows * ATROS_BLOCK;
    cmn_deltas *self = calloc(1, sizeof *self + floats * sizeof(float));
    if (!self) return NULL;
    self->tables = tables;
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

/* The VAD rule of vad.h, with a running peak and floor: a stream cannot know what frames will come. */
static bool counts_for_mean(cmn_deltas *self, const float *frame) {
    const atros_cmn_deltas_tables *tables = self->tables;
    if (!tables->level) return true;
    float level = level_of(tables->level, frame, tables->coefficients);
    self->quietest = fminf(level, self->quietest + tables->level_drift);
    self->loudest = fmaxf(level, self->loudest - tables->level_drift);
    if (level > self->loudest - tables->speech_range && level > self->quietest + tables->speech_range / 3)
        self->margin_left = tables->speech_margin + 1;
    if (!self->margin_left) return false;
    self->margin_left--;
    return level >= 0;
}

/* A plain average at first, so that the prior soon gives way; later a leaky one, so that a new voice is followed. */
static void follow_mean(cmn_deltas *self, const float *frame) {
    const atros_cmn_deltas_tables *tables = self->tables;
    if (++self->mean_frames > tables->memory_frames) self->mean_frames = tables->memory_frames;
    float step = 1 / self->mean_frames;
    for (int c = 0; c < tables->centred; c++) self->mean[c] += step * (frame[c] - self->mean[c]);
}

static void hold(cmn_deltas *self, const float *frame) {
    float *column = self->history + self->held++;
    for (int c = 0; c < self->tables->coefficients; c++) column[c * self->span] = frame[c] - self->mean[c];
}

/* The first and the last frame stand in for those beyond the ends. */
static void repeat_newest(cmn_deltas *self) {
    float *column = self->history + self->held++;
    for (int c = 0; c < self->tables->coefficients; c++) column[c * self->span] = column[c * self->span - 1];
}

/* Writes every frame whose neighbours are all held, and returns their number. */
static int stack(cmn_deltas *self, float *features) {
    const atros_cmn_deltas_tables *tables = self->tables;
    int count = self->held - 2 * tables->reach;
    if (count <= 0) return 0;
    CHOOSE_KERNEL(apply_matrix, self->portable)(tables->taps, self->history, 1, count, self->features);
    unpack_block(self->features, tables->taps->rows, count, features);
    /* All rows move as one. What spills from a row into the end of the one before lies beyond the frames held. */
    memmove(self->history, self->history + count, (tables->coefficients * self->span - count) * sizeof(float));
    self->held -= count;
    return count;
}

size_t cmn_deltas_feed(cmn_deltas *self, const float *cepstra, size_t count, bool last, float *features) {
    const atros_cmn_deltas_tables *tables = self->tables;
    size_t frames = 0, width = tables->taps->rows;
    for (size_t t = 0; t < count; t++, cepstra += tables->coefficients) {
        if (self->live && counts_for_mean(self, cepstra)) follow_mean(self, cepstra);
        hold(self, cepstra);
        while (self->held <= tables->reach) repeat_newest(self);
        if (self->held == self->span) frames += stack(self, features + frames * width);
    }
    for (int t = 0; last && self->held > 0 && t < tables->reach; t++) {
        repeat_newest(self);
        if (self->held == self->span) frames += stack(self, features + frames * width);
    }
    return frames + stack(self, features + frames * width);
}
