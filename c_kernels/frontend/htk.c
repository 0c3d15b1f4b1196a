#include "frontend/htk.h"

#include <math.h>

#include "frontend/spectrum.h"

static float log_energy(const float *frame, const float *window, int size) {
    double sum = 0;
    for (int n = 0; n < size; n++) {
        double sample = window ? frame[n] * window[n] : frame[n];
        sum += sample * sample;
    }
    return (float)log(fmax(sum, 1));
}

void htk_cut_frames(const atros_spectral_tables *tables, const float *signal, int count, float *frames,
                    float *energies) {
    const atros_htk_steps *htk = tables->htk;
    int size = tables->window_size;
    for (int f = 0; f < count; f++, signal += tables->hop, frames += size) {
        double sum = 0;
        for (int n = 0; htk->remove_dc && n < size; n++) sum += signal[n];
        for (int n = 0; n < size; n++) frames[n] = signal[n] - (float)(sum / size);
        if (htk->log_energy && htk->raw_energy) energies[f] = log_energy(frames, NULL, size);
        for (int n = size - 1; n > 0; n--) frames[n] -= htk->pre_emphasis * frames[n - 1];
        frames[0] *= 1 - htk->pre_emphasis;
        if (htk->log_energy && !htk->raw_energy) energies[f] = log_energy(frames, tables->window, size);
    }
}

/* Levinson and Durbin's recursion. Fills predictor[1..order], which starts as zeros, and returns the error left. */
static double predict(const double *correlation, int order, double *predictor) {
    double error = correlation[0];
    for (int i = 1; i <= order; i++) {
        double reflection = correlation[i];
        for (int j = 1; j < i; j++) reflection -= predictor[j] * correlation[i - j];
        predictor[i] = reflection /= error;
        for (int j = 1; 2 * j <= i; j++) {
            double near = predictor[j], far = predictor[i - j];
            predictor[j] = near - reflection * far;
            predictor[i - j] = far - reflection * near;
        }
        error *= 1 - reflection * reflection;
    }
    return error;
}

/* Replaces one frame's bands, which lie a block apart, by as many cepstra of an all-pole fit to their loudness. */
static void perceptual_cepstra(const atros_htk_steps *htk, int bands, float *values) {
    double correlation[ATROS_MAX_BANDS + 1] = {0}, predictor[ATROS_MAX_BANDS + 1] = {0}, cepstra[ATROS_MAX_BANDS];
    for (int band = 0; band < bands; band++) {
        double loudness = pow(values[band * ATROS_BLOCK] * htk->equal_loudness[band], htk->compression);
        for (int lag = 0; lag <= htk->lpc_order; lag++) correlation[lag] += loudness * htk->cosines[lag * bands + band];
    }
    values[0] = (float)log(predict(correlation, htk->lpc_order, predictor));
    for (int n = 1; n < bands; n++) {
        cepstra[n] = predictor[n];
        for (int k = 1; k < n; k++) cepstra[n] += cepstra[k] * predictor[n - k] * k / n;
        values[n * ATROS_BLOCK] = (float)cepstra[n];
    }
}

void htk_bands(const atros_spectral_tables *tables, float *power, int count, bool portable, float *bands) {
    const atros_htk_steps *htk = tables->htk;
    int bins = tables->fft_size / 2 + 1, rows = tables->filters->rows;
    for (int bin = 0; !htk->use_power && bin < bins; bin++)
        for (int f = 0; f < count; f++) power[bin * ATROS_BLOCK + f] = sqrtf(power[bin * ATROS_BLOCK + f]);
    CHOOSE_KERNEL(apply_matrix, portable)(tables->filters, power, ATROS_BLOCK, count, bands);
    for (int row = 0; row < rows; row++)
        for (int f = 0; f < count; f++) bands[row * ATROS_BLOCK + f] = fmaxf(bands[row * ATROS_BLOCK + f], 1);
    if (htk->lpc_order)
        for (int f = 0; f < count; f++) perceptual_cepstra(htk, rows, bands + f);
    else
        CHOOSE_KERNEL(take_logarithms, portable)(tables->floors, rows, count, bands);
}
