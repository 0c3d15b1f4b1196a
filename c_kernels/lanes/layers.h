/* A network's layer in 8-bit arithmetic. Here each lane is one unit, and the sums are exact. */
#include "lanes/products.h"

enum { TILE = 4, VECTORS = ATROS_PANEL / WIDTH };

typedef struct {
    float low, step; /* an input is about low + step * its code */
} coding;

LANES_INLINE coding coding_of(const atros_layer *layer, const float *x) {
    float low = INFINITY, high = -INFINITY, negated_lows[WIDTH], highs[WIDTH];
    lanes negated_low = splat(-low), highest = splat(high);
    for (int32_t tap = 0, i; tap < layer->taps; tap++, x += layer->inputs * layer->dilation) {
        for (i = 0; layer->inputs - i >= WIDTH; i += WIDTH) {
            negated_low = larger(negated_low, -load(x + i));
            highest = larger(highest, load(x + i));
        }
        for (; i < layer->inputs; i++) low = x[i] < low ? x[i] : low, high = x[i] > high ? x[i] : high;
    }
    store(negated_lows, negated_low);
    store(highs, highest);
    for (int lane = 0; lane < WIDTH; lane++) {
        low = -negated_lows[lane] < low ? -negated_lows[lane] : low;
        high = highs[lane] > high ? highs[lane] : high;
    }
    return (coding){low, (high - low) / 127};
}

LANES_INLINE coding encode(const atros_layer *layer, const float *x, int8_t *restrict codes) {
    coding c = coding_of(layer, x);
    float gain = c.step > 1e-30f ? 1 / c.step : 0;
    for (int32_t tap = 0, inputs = layer->inputs; tap < layer->taps; tap++, codes += inputs, x += inputs * layer->dilation)
        for (int32_t i = 0; i < inputs; i++) {
            float code = (x[i] - c.low) * gain + 0.5f;
            codes[i] = (int8_t)(int32_t)(code < 127.5f ? code : 127); /* which catches not-a-number too */
        }
    return c;
}

/* The partial sums stay in registers, and each load of weights serves all the frames. */
LANES_UNROLLED void add_run(lane_sums sums[TILE][VECTORS], int frames, int length, const int32_t *codes, size_t quads,
                            const int8_t *weights) {
    lane_sums partial[TILE][VECTORS] = {0};
    for (int quad = 0; quad < length; quad++, weights += 4 * ATROS_PANEL)
        for (int f = 0; f < frames; f++)
            for (int v = 0; v < VECTORS; v++)
                partial[f][v] = add_products(partial[f][v], codes[f * quads + quad], weights + 4 * WIDTH * v);
    for (int f = 0; f < frames; f++)
        for (int v = 0; v < VECTORS; v++) sums[f][v] += widened(partial[f][v]);
}

/* One panel of units for at most a tile of frames. */
LANES_UNROLLED void multiply(const atros_layer *layer, int32_t unit, int frames, const int32_t *codes,
                             const coding *codings, float *output) {
    size_t quads = (size_t)layer->quads, quad = 0;
    const int8_t *weights = layer->weights + unit * quads * 4;
    lane_sums sums[TILE][VECTORS] = {0};
    for (; layer->has_small_runs && quads - quad >= ATROS_RUN; quad += ATROS_RUN)
        add_run(sums, frames, ATROS_RUN, codes + quad, quads, weights + quad * 4 * ATROS_PANEL);
    for (; quad < quads; quad++) add_run(sums, frames, 1, codes + quad, quads, weights + quad * 4 * ATROS_PANEL);
    lanes floor = splat(layer->rectify ? 0 : -INFINITY);
    for (int f = 0; f < frames; f++, output += layer->outputs)
        for (int v = 0, at = unit; v < VECTORS; v++, at += WIDTH) {
            lanes sum = splat(codings[f].low) * load(layer->weight_sums + at);
            sum = mul_add(splat(codings[f].step), as_floats(sums[f][v]), sum);
            store(output + at, larger(mul_add(sum, load(layer->scales + at), load(layer->biases + at)), floor));
        }
}

/* For at most ATROS_BATCH frames, whose codes stay in the nearest cache beside one panel's weights. `output` has room
 * for one panel beyond its last row. */
void KERNEL(apply_layer)(const atros_layer *layer, const float *input, int32_t count, int32_t *codes, float *output) {
    size_t hop = (size_t)layer->stride * layer->inputs, outputs = (size_t)layer->outputs, quads = (size_t)layer->quads;
    coding codings[ATROS_BATCH];
    for (int32_t f = 0; f < count; f++) codings[f] = encode(layer, input + f * hop, (int8_t *)(codes + f * quads));
    /* Backwards, so that what the last panel spills into the next row is overwritten. */
    for (int32_t unit = (layer->outputs - 1) / ATROS_PANEL * ATROS_PANEL, f; unit >= 0; unit -= ATROS_PANEL) {
        for (f = 0; count - f >= TILE; f += TILE)
            multiply(layer, unit, TILE, codes + f * quads, codings + f, output + f * outputs);
        for (; f < count; f++) multiply(layer, unit, 1, codes + f * quads, codings + f, output + f * outputs);
    }
    if (layer->bypass == ATROS_NONE) return;
    input += (size_t)layer->bypass * layer->dilation * layer->inputs;
    for (int32_t frame = 0; frame < count; frame++, input += hop, output += outputs)
        for (size_t unit = 0; unit < outputs; unit++) output[unit] += input[unit];
}
