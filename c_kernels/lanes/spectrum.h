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

/* Four neighbouring samples of each frame. */
LANES_INLINE void load_four(const float *from, int hop, lanes x[4]) {
#if defined(LANES_VECTOR) && defined(__x86_64__)
    lanes rows[4];
    for (int i = 0; i < 4; i++)
        rows[i] = _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(from + i * hop)),
                                       _mm_loadu_ps(from + (i + 4) * hop), 1);
    lanes low[2] = {_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpacklo_ps(rows[2], rows[3])};
    lanes high[2] = {_mm256_unpackhi_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[2], rows[3])};
    x[0] = _mm256_shuffle_ps(low[0], low[1], 0x44), x[1] = _mm256_shuffle_ps(low[0], low[1], 0xEE);
    x[2] = _mm256_shuffle_ps(high[0], high[1], 0x44), x[3] = _mm256_shuffle_ps(high[0], high[1], 0xEE);
#else
    for (int i = 0; i < 4; i++) x[i] = load_strided(from + i, hop);
#endif
}

LANES_INLINE lanes windowed_sample(const atros_spectral_tables *tables, const float *signal, int n, lanes offset) {
    if (n >= tables->window_size) return splat(0);
    return (load_strided(signal + n, tables->hop) - offset) * splat(tables->window[n]);
}

/* Packs even and odd samples as real and imaginary parts, which halves the FFT, and in the order that it wants. */
LANES_INLINE void window_frames(const atros_spectral_tables *restrict tables, const float *signal, phasor *points) {
    lanes offset = splat(0), x[4];
    if (tables->remove_dc) {
        for (int n = 0; n < tables->window_size; n++) offset += load_strided(signal + n, tables->hop);
        offset /= splat((float)tables->window_size);
    }
    int n = 0;
    for (; tables->window_size - n >= 4; n += 4) {
        load_four(signal + n, tables->hop, x);
        for (int i = 0; i < 4; i++) x[i] = (x[i] - offset) * splat(tables->window[n + i]);
        points[tables->bit_reversal[n / 2]] = (phasor){x[0], x[1]};
        points[tables->bit_reversal[n / 2 + 1]] = (phasor){x[2], x[3]};
    }
    for (; n < tables->fft_size; n += 2)
        points[tables->bit_reversal[n / 2]] =
            (phasor){windowed_sample(tables, signal, n, offset), windowed_sample(tables, signal, n + 1, offset)};
}

/* (a, b) becomes (a + wb, a - wb). */
LANES_INLINE void butterfly(phasor *a, phasor *b, const float *w) {
    lanes re = mul_add(b->re, splat(w[0]), -b->im * splat(w[1])), im = mul_add(b->re, splat(w[1]), b->im * splat(w[0]));
    phasor first = *a;
    *a = (phasor){first.re + re, first.im + im};
    *b = (phasor){first.re - re, first.im - im};
}

/* Two stages at a time, so that the points go through memory half as often. */
LANES_INLINE void fourier_transform(phasor *points, int size, const float *restrict twiddles) {
    int half = 1, step = 2 * size;
    for (; 4 * half <= size; half *= 4, step /= 4)
        for (int k = 0; k < half; k++)
            for (int i = k; i < size; i += 4 * half) {
                phasor a = points[i], b = points[i + half], c = points[i + 2 * half], d = points[i + 3 * half];
                butterfly(&a, &b, twiddles + k * step);
                butterfly(&c, &d, twiddles + k * step);
                butterfly(&a, &c, twiddles + k * step / 2);
                butterfly(&b, &d, twiddles + (k + half) * step / 2);
                points[i] = a, points[i + half] = b, points[i + 2 * half] = c, points[i + 3 * half] = d;
            }
    for (int k = 0; half < size && k < half; k++) butterfly(points + k, points + k + half, twiddles + k * step);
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
