/* The front end's kernels. With a frame in each lane, even the FFT needs no shuffles. */
#include "frontend/spectrum.h"
#include "lanes/lanes.h"

typedef struct {
    lanes re, im;
} phasor;

LANES_INLINE lanes load_strided(const float *from, int stride) {
    float values[WIDTH];
    for (int lane = 0; lane < WIDTH; lane++) values[lane] = from[lane * stride];
    return load(values);
}

LANES_INLINE lanes windowed_sample(const atros_spectral_tables *tables, const float *signal, int n, lanes offset) {
    if (n >= tables->window_size) return splat(0);
    return (load_strided(signal + n, tables->hop) - offset) * splat(tables->window[n]);
}

/* Packs even and odd samples as real and imaginary parts, which halves the FFT, and in the order that it wants. */
LANES_INLINE void window_frames(const atros_spectral_tables *restrict tables, const float *signal, phasor *points) {
    lanes offset = splat(0);
    if (tables->remove_dc) {
        for (int n = 0; n < tables->window_size; n++) offset += load_strided(signal + n, tables->hop);
        offset /= splat((float)tables->window_size);
    }
    for (int n = 0; n < tables->fft_size; n += 2) {
        phasor *point = points + tables->bit_reversal[n / 2];
        point->re = windowed_sample(tables, signal, n, offset);
        point->im = windowed_sample(tables, signal, n + 1, offset);
    }
}

/* (a, b) becomes (a + wb, a - wb). */
LANES_INLINE void butterfly(phasor *a, phasor *b, const float *w) {
    lanes re = mul_add(b->re, splat(w[0]), -b->im * splat(w[1])), im = mul_add(b->re, splat(w[1]), b->im * splat(w[0]));
    phasor first = *a;
    *a = (phasor){first.re + re, first.im + im};
    *b = (phasor){first.re - re, first.im - im};
}

LANES_INLINE void fourier_transform(phasor *points, int size, const float *restrict twiddles) {
    for (int half = 1, step = 2 * size; half < size; half *= 2, step /= 2)
        for (int k = 0; k < half; k++)
            for (int i = k; i < size; i += 2 * half) butterfly(points + i, points + i + half, twiddles + k * step);
}

LANES_INLINE lanes power_of_half(phasor x) { return mul_add(x.re, x.re, x.im * x.im) * splat(0.25f); }

void KERNEL(power_spectra)(const atros_spectral_tables *tables, const float *signal, int count, void *work,
                           float *power) {
    int size = tables->fft_size / 2;
    phasor *points = work;
    for (int frame = 0; frame < count; frame += WIDTH) {
        window_frames(tables, signal + frame * tables->hop, points);
        fourier_transform(points, size, tables->twiddles);
        /* Symmetry tells the spectra of the even and the odd samples apart, and a last butterfly joins them. */
        for (int k = 0; k <= size / 2; k++) {
            phasor a = points[k], b = points[(size - k) & (size - 1)];
            phasor even = {a.re + b.re, a.im - b.im}, odd = {a.im + b.im, b.re - a.re};
            butterfly(&even, &odd, tables->twiddles + 2 * k);
            store(power + k * ATROS_BLOCK + frame, power_of_half(even));
            store(power + (size - k) * ATROS_BLOCK + frame, power_of_half(odd));
        }
    }
}

void KERNEL(apply_matrix)(const atros_matrix *matrix, const float *in, int stride, int count, float *out) {
    for (int frame = 0; frame < count; frame += WIDTH)
        for (int row = 0; row < matrix->rows; row++) {
            lanes sum = splat(0);
            for (int i = matrix->starts[row]; i < matrix->starts[row + 1]; i++)
                sum = mul_add(load(in + matrix->columns[i] * stride + frame), splat(matrix->weights[i]), sum);
            store(out + row * ATROS_BLOCK + frame, sum);
        }
}

void KERNEL(take_logarithms)(const float *floors, int rows, int count, float *values) {
    for (int row = 0; row < rows; row++, values += ATROS_BLOCK)
        for (int frame = 0; frame < count; frame += WIDTH)
            store(values + frame, logarithm(load(values + frame) + splat(floors[row])));
}
