/* The spectral front end: samples to cepstra, a block of frames at a time. */
#include <stdlib.h>
#include <string.h>

#include "frontend/htk.h"
#include "frontend/noise.h"
#include "frontend/spectrum.h"

struct atros_spectral {
    const atros_spectral_tables *tables;
    bool portable;
    float previous_sample;
    int held, capacity;
    float *signal; /* pre-emphasised samples, from the start of the next frame; has room for a block of frames */
    float *frames; /* for HTK: a block of frames, end to end */
    char *blocks;  /* one allocation for the next four */
    float *work, *power, *bands, *cepstra;
    noise_tracker noise;
};

atros_spectral *atros_spectral_new(const atros_spectral_tables *tables, bool portable) {
    atros_spectral *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    int bins = tables->fft_size / 2 + 1;
    size_t row_bytes = ATROS_BLOCK * sizeof(float);
    size_t rows = tables->fft_size + bins + tables->filters->rows + tables->basis->rows;
    self->tables = tables;
    self->portable = portable;
    self->capacity = tables->window_size + (ATROS_BLOCK - 1) * tables->hop;
    self->signal = calloc(self->capacity, sizeof(float));
    self->blocks = malloc((rows + 1) * row_bytes);
    if (tables->htk) self->frames = calloc(tables->window_size, row_bytes);
    if (!self->signal || !self->blocks || (tables->htk && !self->frames)) {
        atros_spectral_free(self);
        return NULL;
    }
    /* Vectors must be aligned, and Windows has no aligned_alloc. */
    self->work = (float *)(self->blocks + row_bytes - (uintptr_t)self->blocks % row_bytes);
    self->power = self->work + tables->fft_size * ATROS_BLOCK;
    self->bands = self->power + bins * ATROS_BLOCK;
    self->cepstra = self->bands + tables->filters->rows * ATROS_BLOCK;
    return self;
}

void atros_spectral_free(atros_spectral *self) {
    if (!self) return;
    free(self->signal);
    free(self->frames);
    free(self->blocks);
    free(self);
}

/* Takes in as many samples as fit, which is at least one, and returns their number. */
static int pre_emphasise(atros_spectral *self, const float *samples, size_t count) {
    int room = self->capacity - self->held, taken = count < (size_t)room ? (int)count : room;
    float *signal = self->signal + self->held, factor = self->tables->pre_emphasis;
    signal[0] = samples[0] - factor * self->previous_sample;
    for (int n = 1; n < taken; n++) signal[n] = samples[n] - factor * samples[n - 1];
    self->previous_sample = samples[taken - 1];
    self->held += taken;
    return taken;
}

static void block_of_cepstra(atros_spectral *self, int count) {
    const atros_spectral_tables *tables = self->tables;
    CHOOSE_KERNEL(power_spectra, self->portable)(tables, self->signal, count, self->work, self->power);
    CHOOSE_KERNEL(apply_matrix, self->portable)(tables->filters, self->power, ATROS_BLOCK, count, self->bands);
    if (tables->denoised_bands > 0)
        for (int f = 0; f < count; f++) remove_noise(&self->noise, self->bands + f, tables->denoised_bands);
    CHOOSE_KERNEL(take_logarithms, self->portable)(tables->floors, tables->filters->rows, count, self->bands);
    CHOOSE_KERNEL(apply_matrix, self->portable)(tables->basis, self->bands, ATROS_BLOCK, count, self->cepstra);
}

static void block_of_htk_cepstra(atros_spectral *self, int count) {
    const atros_spectral_tables *tables = self->tables;
    atros_spectral_tables end_to_end = *tables;
    end_to_end.hop = tables->window_size;
    float energies[ATROS_BLOCK], *last_row = self->cepstra + (tables->basis->rows - 1) * ATROS_BLOCK;
    htk_cut_frames(tables, self->signal, count, self->frames, energies);
    CHOOSE_KERNEL(power_spectra, self->portable)(&end_to_end, self->frames, count, self->work, self->power);
    htk_bands(tables, self->power, count, self->portable, self->bands);
    CHOOSE_KERNEL(apply_matrix, self->portable)(tables->basis, self->bands, ATROS_BLOCK, count, self->cepstra);
    if (tables->htk->log_energy) memcpy(last_row, energies, count * sizeof(float));
}

/* Analyses every whole frame that is held, and returns their number. */
static int analyse(atros_spectral *self, float *cepstra) {
    const atros_spectral_tables *tables = self->tables;
    if (self->held < tables->window_size) return 0;
    int count = 1 + (self->held - tables->window_size) / tables->hop;
    (tables->htk ? block_of_htk_cepstra : block_of_cepstra)(self, count);
    unpack_block(self->cepstra, tables->basis->rows, count, cepstra);

    self->held -= count * tables->hop;
    memmove(self->signal, self->signal + count * tables->hop, self->held * sizeof(float));
    return count;
}

size_t atros_spectral_feed(atros_spectral *self, const float *samples, size_t count, bool last, float *cepstra) {
    size_t frames = 0, width = self->tables->basis->rows;
    for (size_t done = 0; done < count;) {
        done += pre_emphasise(self, samples + done, count - done);
        frames += analyse(self, cepstra + frames * width);
    }
    if (last && self->held > 0 && !self->tables->htk) {
        while (self->held < self->tables->window_size) self->signal[self->held++] = 0;
        frames += analyse(self, cepstra + frames * width);
    }
    return frames;
}
