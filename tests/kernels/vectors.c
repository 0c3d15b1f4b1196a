/* Holds every vector kernel to its portable twin. It needs no Python, so that it can be cross-compiled and emulated.
 * The argument is the instruction set that must be in use. Sizes are odd on purpose, to leave lanes spare. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/cpu.h"
#include "frontend/cmn_deltas.h"

DECLARE_KERNEL(float, dot_product, (const float *, const float *, int32_t));

enum { ROOM = 1 << 14, FRAMES = 21, DIMENSION = 13 };

/* These allocate and never free: the program is short. */
static float *randoms(int count, float low, float high) {
    float *values = malloc(count * sizeof *values);
    for (int i = 0; i < count; i++) values[i] = low + (high - low) * (float)rand() / (float)RAND_MAX;
    return values;
}

static int32_t *indices(int count, int step, int limit) {
    int32_t *values = malloc(count * sizeof *values);
    for (int i = 0; i < count; i++) values[i] = i * step % limit;
    return values;
}

static atros_matrix matrix(int rows, int columns, float low) {
    return (atros_matrix){rows, indices(rows + 1, 5, ROOM), indices(5 * rows, 7, columns), randoms(5 * rows, low, 1)};
}

/* Each trial fills `results` and returns their number. */
typedef size_t trial(bool portable, float *results);

static size_t analyse(bool portable, float *cepstra, const atros_htk_steps *htk) {
    enum { FFT = 64, BANDS = 11, SAMPLES = 700 };
    float twiddles[FFT / 2][2], angle = -2 * acosf(-1) / FFT;
    int32_t reversal[FFT / 2] = {0};
    for (int k = 0; k < FFT / 2; k++) {
        twiddles[k][0] = cosf(angle * k), twiddles[k][1] = sinf(angle * k);
        reversal[k] = reversal[k / 2] / 2 + k % 2 * FFT / 4;
    }
    atros_matrix filters = matrix(BANDS, FFT / 2 + 1, 0), basis = matrix(DIMENSION, BANDS, -1);
    atros_spectral_tables tables = {
        .hop = 30, .window_size = 51, .fft_size = FFT, .pre_emphasis = 0.9f, .remove_dc = !htk,
        .window = randoms(FFT, 0, 1), .twiddles = *twiddles, .bit_reversal = reversal,
        .filters = &filters, .floors = randoms(BANDS, 0, 1), .basis = &basis, .htk = htk};
    atros_spectral *spectral = atros_spectral_new(&tables, portable);
    return DIMENSION * atros_spectral_feed(spectral, randoms(SAMPLES, -999, 999), SAMPLES, true, cepstra);
}

static size_t cepstra(bool portable, float *results) { return analyse(portable, results, NULL); }

static size_t htk_cepstra(bool portable, float *results) {
    return analyse(portable, results, &(atros_htk_steps){.pre_emphasis = 0.9f, .log_energy = true});
}

static size_t features(bool portable, float *results) {
    enum { REACH = 2, TAPS = 2 * REACH + 1, SPAN = 2 * REACH + ATROS_BLOCK };
    atros_matrix taps = matrix(DIMENSION, 1, -1);
    int32_t columns[5 * DIMENSION];
    for (int i = 0; i < 5 * DIMENSION; i++) columns[i] = i % DIMENSION * SPAN + i % TAPS;
    taps.columns = columns;
    atros_cmn_deltas_tables tables = {
        .coefficients = DIMENSION, .centred = DIMENSION, .memory_frames = 9, .reach = REACH,
        .taps = &taps};
    cmn_deltas *stage = cmn_deltas_new(&tables, randoms(DIMENSION, -1, 1), 3, portable);
    return DIMENSION * cmn_deltas_feed(stage, randoms(FRAMES * DIMENSION, -9, 9), FRAMES, true, results);
}

enum { STREAMS = 2, CODEBOOKS = 3, SENONES = 5, DENSITIES = 2 * ATROS_GROUP };

static atros_scorer *gaussians(bool portable, bool best_only) {
    static const int32_t widths[STREAMS] = {10, 3}, groups_used[CODEBOOKS] = {2, 1, 2};
    static atros_mixtures mixtures;
    mixtures = (atros_mixtures){
        .dimension = DIMENSION, .streams = STREAMS, .codebooks = CODEBOOKS, .senones = SENONES, .densities = DENSITIES,
        .stream_widths = widths, .groups_used = groups_used, .codebook_of = indices(SENONES, 1, CODEBOOKS),
        .shapes = randoms(CODEBOOKS * DENSITIES * DIMENSION * 2, -1, 1), .density_beam = 4, .scale = 0.7f,
        .peaks = randoms(CODEBOOKS * STREAMS * DENSITIES, -3, 0), .best_only = best_only,
        .weights = randoms(SENONES * STREAMS * DENSITIES, 0, 1)};
    return atros_gaussian_scorer_new(&mixtures, portable);
}

static size_t mixture_scores(bool portable, float *results) {
    for (int best_only = 0; best_only < 2; best_only++, results += SENONES * FRAMES) {
        atros_scorer *scorer = gaussians(portable, best_only);
        atros_score_all(scorer, randoms(FRAMES * DIMENSION, -2, 2), FRAMES, results, FRAMES);
    }
    return 2 * SENONES * FRAMES;
}

static size_t statistics(bool portable, float *results) {
    enum { MOMENTS = CODEBOOKS * DENSITIES * DIMENSION, SUMS = 2 * MOMENTS + SENONES * STREAMS * DENSITIES };
    double sums[SUMS] = {0};
    int32_t rows[FRAMES], senones[FRAMES], best[FRAMES * STREAMS];
    for (int frame = 0; frame < FRAMES; frame++) senones[frame] = (rows[frame] = frame) / 9;
    atros_statistics totals = {.sums = sums, .squares = sums + MOMENTS, .counts = sums + 2 * MOMENTS};
    atros_scorer *scorer = gaussians(portable, false);
    const float *frames = randoms(FRAMES * DIMENSION, -2, 2);
    atros_accumulate(scorer, frames, rows, senones, randoms(FRAMES, 0, 1), FRAMES, &totals, best);
    for (int i = 0; i < SUMS + FRAMES * STREAMS; i++) results[i] = i < SUMS ? (float)sums[i] : (float)best[i - SUMS];
    return SUMS + FRAMES * STREAMS;
}

static size_t look_ahead(bool portable, float *results) {
    enum { PHONES = 5, STATES = 3, WINDOW = 6, STRIDE = FRAMES + WINDOW + ATROS_BLOCK };
    const float *scores = randoms(PHONES * STATES * STRIDE, -20, 0);
    return atros_phone_look_ahead(scores, STRIDE, PHONES, STATES, FRAMES, WINDOW, results,
                                  portable) ? FRAMES * PHONES : 0;
}

static atros_layer layer(int outputs, int stride, int bypass, bool is_small) {
    enum { TAPS = 3, QUADS = (TAPS * DIMENSION + 3) / 4, UNITS = 2 * ATROS_PANEL };
    int8_t *weights = malloc(UNITS * QUADS * 4);
    for (int i = 0; i < UNITS * QUADS * 4; i++) weights[i] = (int8_t)((rand() % 256 - 128) / (is_small ? 4 : 1));
    return (atros_layer){.inputs = DIMENSION, .outputs = outputs, .taps = TAPS, .dilation = 2, .stride = stride,
                         .quads = QUADS, .bypass = bypass, .rectify = bypass != ATROS_NONE, .weights = weights,
                         .weight_sums = randoms(UNITS, -99, 99), .scales = randoms(UNITS, 0, 0.002f),
                         .biases = randoms(UNITS, -1, 1), .has_small_runs = is_small};
}

static size_t network_scores(bool portable, float *results) {
    enum { PHONES = 3, OUTPUTS = 27 };
    atros_layer layers[] = {layer(DIMENSION, 1, 1, true), layer(OUTPUTS, 2, ATROS_NONE, false)};
    int32_t first_output[PHONES + 1] = {0, 1, 18, OUTPUTS}, held_counts[2] = {0};
    atros_tdnn network = {.depth = 2, .phones = PHONES, .layers = layers, .first_output = first_output,
                          .log_priors = randoms(PHONES + OUTPUTS, -5, 0), .scale = 1.5f};
    float held[2 * 5 * DIMENSION], *frames = randoms(FRAMES * DIMENSION, -2, 2);
    return (PHONES + OUTPUTS) * atros_tdnn_feed(&network, held_counts, held, frames, FRAMES, results, portable);
}

static size_t resampling(bool portable, float *results) {
    enum { BLOCK = 16, LENGTHS = 9, TAPS = BLOCK * LENGTHS };
    const float *samples = randoms(TAPS + LENGTHS, -9, 9), *filter = randoms(TAPS, -1, 1);
    for (int i = 0; i < LENGTHS; i++) results[i] = CHOOSE_KERNEL(dot_product, portable)(samples + i, filter, BLOCK * (i + 1));
    return LENGTHS;
}

static bool agree(const char *name, trial *run) {
    static float results[2][ROOM];
    size_t counts[2], different = 0;
    for (int portable = 0; portable < 2; portable++) {
        srand(1);
        counts[portable] = run(portable, results[portable]);
    }
    for (size_t i = 0; i < counts[0]; i++)
        different += !(fabsf(results[0][i] - results[1][i]) <= 1e-4f * (1 + fabsf(results[1][i])));
    printf("%-16s%zu of %zu values differ\n", name, different, counts[0]);
    return counts[0] > 0 && counts[0] == counts[1] && !different;
}

#define AGREE(run) agree(#run, run)

int main(int count, char **arguments) {
    printf("the instruction set is %s\n", atros_instruction_set());
    bool is_expected = count == 2 && !strcmp(arguments[1], atros_instruction_set());
    return !(is_expected && AGREE(cepstra) && AGREE(htk_cepstra) && AGREE(features) && AGREE(mixture_scores) &&
             AGREE(statistics) && AGREE(look_ahead) && AGREE(network_scores) && AGREE(resampling));
}
