/* The front end's kernels. Each works on the first `count` frames of a block, which is [value][ATROS_BLOCK] floats. */
#ifndef ATROS_SPECTRUM_H
#define ATROS_SPECTRUM_H

#include "base/cpu.h"
#include "api/kernels.h"

/* Frame f starts at signal[f * hop], and all of a block's frames must be readable. `work` is fft_size aligned rows. */
DECLARE_KERNEL(void, power_spectra,
               (const atros_spectral_tables *, const float *signal, int count, void *work, float *power));

/* Column c of frame f is read from in[c * stride + f]. */
DECLARE_KERNEL(void, apply_matrix, (const atros_matrix *, const float *in, int stride, int count, float *out));

DECLARE_KERNEL(void, take_logarithms, (const float *floors, int rows, int count, float *values));

/* Copies frames out of a block, one after another. */
static inline void unpack_block(const float *values, int rows, int count, float *frames) {
    for (int frame = 0; frame < count; frame++)
        for (int row = 0; row < rows; row++) *frames++ = values[row * ATROS_BLOCK + frame];
}

#endif
