/* Reads and checks the parts of a bundle that turn audio into scores. */
#include <math.h>

#include "bundle/file.h"
#include "frontend/features.h"

enum { MOST_FFT_POINTS = 65536, MOST_FEATURES = 4096, MOST_REACH = 100 };
enum { MOST_LAYERS = 100, MOST_UNITS = 65536, MOST_DILATION = 64, MOST_STRIDE = 8, MOST_CONTEXT = 1000 };
static const double NEVER = -1.1e30; /* the peak of a Gaussian that no senone uses */

static atros_matrix read_matrix(section s, int32_t most_rows, int32_t columns) {
    int32_t rows = read_integer(s, "rows", 1, most_rows), entries = length_of(s, "columns");
    return (atros_matrix){rows, read_bounds(s, "starts", rows, entries),
                          read_integers(s, "columns", entries, 0, columns - 1), read_weights(s, "weights", entries)};
}

static const atros_matrix *matrix_in(section s, const char *name, int32_t most_rows, int32_t columns) {
    check(s, name, has(s, name));
    return OPTIONAL(atros_matrix, s, name, read_matrix(part(s, name), most_rows, columns));
}

static atros_htk_steps read_htk_steps(section s, int32_t bands) {
    check(s, "equal_loudness", bands <= ATROS_MAX_BANDS);
    int32_t order = read_integer(s, "lpc_order", 0, bands);
    return (atros_htk_steps){
        .remove_dc = read_flag(s, "remove_dc"),
        .pre_emphasis = (float)read_number(s, "pre_emphasis", 0, 1),
        .log_energy = read_flag(s, "log_energy"),
        .raw_energy = read_flag(s, "raw_energy"),
        .use_power = read_flag(s, "use_power"),
        .lpc_order = order,
        .compression = read_number(s, "compression", 0, 1),
        .equal_loudness = read_doubles(s, "equal_loudness", bands),
        .cosines = read_doubles(s, "cosines", (order + 1) * bands),
    };
}

static atros_spectral_tables read_spectral(section s) {
    atros_spectral_tables t = {.fft_size = read_integer(s, "fft_size", 8, MOST_FFT_POINTS)};
    check(s, "fft_size", !(t.fft_size & (t.fft_size - 1)));
    t.window_size = read_integer(s, "window_size", 1, t.fft_size);
    t.hop = read_integer(s, "hop", 1, t.window_size);
    t.pre_emphasis = (float)read_number(s, "pre_emphasis", 0, 1);
    t.remove_dc = read_flag(s, "remove_dc");
    t.window = read_floats(s, "window", t.window_size, 0, 2);
    t.twiddles = read_floats(s, "twiddles", t.fft_size + 2, -1, 1);
    t.bit_reversal = read_integers(s, "bit_reversal", t.fft_size / 2, 0, t.fft_size / 2 - 1);
    t.filters = matrix_in(s, "filters", MOST_COEFFICIENTS, t.fft_size / 2 + 1);
    int32_t bands = t.filters->rows;
    t.denoised_bands = read_integer(s, "denoised_bands", 0, bands < ATROS_MAX_BANDS ? bands : ATROS_MAX_BANDS);
    t.floors = read_floats(s, "floors", bands, 0, 1e30);
    t.basis = matrix_in(s, "basis", MOST_COEFFICIENTS, bands);
    t.htk = OPTIONAL(atros_htk_steps, s, "htk", read_htk_steps(part(s, "htk"), bands));
    return t;
}

static atros_cmn_deltas_tables read_stage(section s, int32_t coefficients) {
    atros_cmn_deltas_tables t = {.coefficients = read_integer(s, "coefficients", coefficients, coefficients)};
    t.centred = read_integer(s, "centred", 0, coefficients);
    t.level = has(s, "level") ? read_weights(s, "level", coefficients) : NULL;
    t.speech_range = (float)read_number(s, "speech_range", 1, 1000);
    t.speech_margin = read_integer(s, "speech_margin", 0, 1000);
    t.level_drift = (float)read_number(s, "level_drift", 0, 1000);
    t.memory_frames = (float)read_number(s, "memory_frames", 0.5, MOST_MAGNITUDE);
    t.reach = read_integer(s, "reach", 0, MOST_REACH);
    /* A tap is read for a whole block of frames, so it must not lie in the last of the room for them. */
    t.taps = matrix_in(s, "taps", MOST_FEATURES, coefficients * (2 * t.reach + ATROS_BLOCK) - (ATROS_BLOCK - 1));
    return t;
}

atros_front_end read_front_end(section s) {
    atros_front_end f = {.spectral = read_spectral(part(s, "spectral"))};
    f.sample_rate = read_integer(s, "sample_rate", 1000, 192000);
    f.stage_count = read_integer(s, "stage_count", 1, MOST_STAGES);
    atros_cmn_deltas_tables *stages = NEW(s.file->a, atros_cmn_deltas_tables, f.stage_count);
    for (int32_t i = 0; i < f.stage_count; i++)
        stages[i] = read_stage(part(s, format(s.file->a, "stages.%d", (int)i)),
                               (i ? stages[i - 1].taps : f.spectral.basis)->rows);
    f.stages = stages;
    f.batch_mean = read_flag(s, "batch_mean");
    f.prior_mean = read_weights(s, "prior_mean", stages->coefficients);
    f.prior_frames = (float)read_number(s, "prior_frames", 0, INFINITY);
    f.preview_frames = (float)read_number(s, "preview_frames", 0, INFINITY);
    f.short_frames = read_number(s, "short_frames", 0, MOST_MAGNITUDE);
    f.normalise_energy = read_flag(s, "normalise_energy");
    f.energy_scale = (float)read_number(s, "energy_scale", -MOST_MAGNITUDE, MOST_MAGNITUDE);
    f.energy_range = (float)read_number(s, "energy_range", -MOST_MAGNITUDE, MOST_MAGNITUDE);
    return f;
}

static atros_layer read_layer(section s, int32_t inputs) {
    atros_layer l = {.inputs = read_integer(s, "inputs", inputs, inputs)};
    l.outputs = read_integer(s, "outputs", 1, MOST_UNITS);
    l.taps = read_integer(s, "taps", 1, MOST_UNITS / inputs);
    l.dilation = read_integer(s, "dilation", 1, MOST_DILATION);
    l.stride = read_integer(s, "stride", 1, MOST_STRIDE);
    check(s, "stride", l.stride <= (l.taps - 1) * l.dilation + 1);
    l.quads = read_integer(s, "quads", (l.taps * inputs + 3) / 4, (l.taps * inputs + 3) / 4);
    l.bypass = read_integer(s, "bypass", ATROS_NONE, l.outputs == inputs ? l.taps - 1 : ATROS_NONE);
    l.rectify = read_flag(s, "rectify");
    l.has_small_runs = has(s, "has_small_runs") && read_flag(s, "has_small_runs");
    int32_t units = (l.outputs + ATROS_PANEL - 1) / ATROS_PANEL * ATROS_PANEL;
    l.weights = read_bytes(s, "weights", product(s, units, 4 * l.quads));
    l.weight_sums = read_weights(s, "weight_sums", units);
    l.scales = read_weights(s, "scales", units);
    l.biases = read_weights(s, "biases", units);
    return l;
}

atros_tdnn read_tdnn(section s, int32_t dimension) {
    atros_tdnn n = {.depth = read_integer(s, "depth", 1, MOST_LAYERS)};
    atros_layer *layers = NEW(s.file->a, atros_layer, n.depth);
    int32_t stride = 1, context = 0;
    for (int32_t i = 0; i < n.depth; dimension = layers[i++].outputs) {
        layers[i] = read_layer(part(s, format(s.file->a, "layers.%d", (int)i)), dimension);
        context += stride * (layers[i].taps - 1) * layers[i].dilation;
        stride *= layers[i].stride;
        check(s, "layers", stride <= MOST_STRIDE && context <= MOST_CONTEXT);
    }
    n.layers = layers;
    n.past = read_integer(s, "past", 0, context);
    n.future = read_integer(s, "future", context - n.past, context - n.past);
    n.phones = read_integer(s, "phones", 1, dimension);
    n.first_output = read_bounds(s, "first_output", n.phones, dimension);
    for (int32_t phone = 0; phone < n.phones; phone++)
        check(s, "first_output", n.first_output[phone] < n.first_output[phone + 1]);
    n.log_priors = read_weights(s, "log_priors", n.phones + dimension);
    n.scale = (float)read_number(s, "scale", 0, 100);
    return n;
}

atros_mixtures read_mixtures(section s, int32_t dimension) {
    atros_mixtures m = {.dimension = read_integer(s, "dimension", dimension, dimension)};
    m.streams = read_integer(s, "streams", 1, dimension);
    m.codebooks = read_integer(s, "codebooks", 1, length_of(s, "groups_used"));
    m.senones = read_integer(s, "senones", 1, length_of(s, "codebook_of"));
    m.densities = read_integer(s, "densities", ATROS_GROUP, length_of(s, "peaks"));
    check(s, "densities", m.densities % ATROS_GROUP == 0);
    m.stream_widths = read_integers(s, "stream_widths", m.streams, 1, dimension);
    for (int32_t stream = 0; stream < m.streams; stream++) dimension -= m.stream_widths[stream];
    check(s, "stream_widths", !dimension);
    m.groups_used = read_integers(s, "groups_used", m.codebooks, 1, m.densities / ATROS_GROUP);
    m.codebook_of = read_integers(s, "codebook_of", m.senones, 0, m.codebooks - 1);
    int32_t gaussians = product(s, m.codebooks, m.densities);
    m.shapes = read_floats(s, "shapes", product(s, gaussians, 2 * m.dimension), NEVER, -NEVER);
    m.peaks = read_floats(s, "peaks", product(s, gaussians, m.streams), NEVER, MOST_MAGNITUDE);
    m.weights = read_floats(s, "weights", product(s, m.senones, product(s, m.streams, m.densities)), 0, 2);
    m.density_beam = (float)read_number(s, "density_beam", 0, INFINITY);
    m.scale = (float)read_number(s, "scale", 0, 100);
    m.best_only = read_flag(s, "best_only");
    return m;
}

atros_silence_skipping read_skipping(section s, int32_t dimension) {
    const float *level = has(s, "level") ? read_weights(s, "level", dimension) : NULL;
    return (atros_silence_skipping){level, (float)read_number(s, "quiet_db", 0, INFINITY)};
}
