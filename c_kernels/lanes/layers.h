/* A network in 8-bit arithmetic. Here each lane is one unit of a layer, and the sums are exact. */
#include "lanes/lanes.h"

/* Each lane adds up four products. Inputs are from 0 to 127, so a pair of products fits in 16 bits. */
#if defined(LANES_VECTOR) && defined(__x86_64__)
typedef lane_bits lane_sums;
LANES_INLINE lane_sums add_products(lane_sums sums, int32_t inputs, const int8_t *weights) {
    __m256i pairs = _mm256_maddubs_epi16(_mm256_set1_epi32(inputs), _mm256_loadu_si256((const __m256i *)weights));
    return sums + (lane_sums)_mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
}
LANES_INLINE lanes as_floats(lane_sums sums) { return _mm256_cvtepi32_ps((__m256i)sums); }
#elif defined(LANES_VECTOR) && defined(__wasm_simd128__)
typedef v128_t lane_sums;
/* It has only 16-bit dot products, so the even and the odd bytes are taken in turn. */
LANES_INLINE lane_sums add_products(lane_sums sums, int32_t inputs, const int8_t *weights) {
    v128_t x = wasm_i32x4_splat(inputs), w = wasm_v128_load(weights);
    v128_t even_x = wasm_v128_and(x, wasm_i16x8_splat(0xFF)), even_w = wasm_i16x8_shr(wasm_i16x8_shl(w, 8), 8);
    v128_t odd = wasm_i32x4_dot_i16x8(wasm_u16x8_shr(x, 8), wasm_i16x8_shr(w, 8));
    return sums + wasm_i32x4_dot_i16x8(even_x, even_w) + odd;
}
LANES_INLINE lanes as_floats(lane_sums sums) { return (lanes)wasm_f32x4_convert_i32x4(sums); }
#elif defined(LANES_VECTOR)
typedef int32x4_t lane_sums;
LANES_INLINE lane_sums add_products(lane_sums sums, int32_t inputs, const int8_t *weights) {
    int8x16_t x = vreinterpretq_s8_s32(vdupq_n_s32(inputs)), w = vld1q_s8(weights);
    return vpadalq_s16(sums, vpaddq_s16(vmull_s8(vget_low_s8(x), vget_low_s8(w)), vmull_high_s8(x, w)));
}
LANES_INLINE lanes as_floats(lane_sums sums) { return vcvtq_f32_s32(sums); }
#else
typedef int32_t lane_sums;
LANES_INLINE lane_sums add_products(lane_sums sums, int32_t inputs, const int8_t *w) {
    const int8_t *x = (const int8_t *)&inputs;
    return sums + x[0] * w[0] + x[1] * w[1] + x[2] * w[2] + x[3] * w[3];
}
LANES_INLINE lanes as_floats(lane_sums sums) { return (float)sums; }
#endif

typedef struct {
    float low, step; /* an input is about low + step * its code */
} coding;

/* Of `count` values times `sign`. */
LANES_INLINE float largest(const float *x, int32_t count, float sign, float most) {
    const float *end = x + count;
    float by_lane[WIDTH];
    lanes running = splat(most);
    for (; end - x >= WIDTH; x += WIDTH) running = larger(running, splat(sign) * load(x));
    for (; x < end; x++) most = sign * *x > most ? sign * *x : most;
    store(by_lane, running);
    for (int lane = 0; lane < WIDTH; lane++) most = by_lane[lane] > most ? by_lane[lane] : most;
    return most;
}

LANES_INLINE coding encode(const atros_layer *layer, const float *first_tap, int8_t *restrict codes) {
    int32_t inputs = layer->inputs, hop = inputs * layer->dilation;
    float low = INFINITY, high = -INFINITY;
    for (int32_t tap = 0; tap < layer->taps; tap++) {
        low = -largest(first_tap + (size_t)tap * hop, inputs, -1, -low);
        high = largest(first_tap + (size_t)tap * hop, inputs, 1, high);
    }
    float step = (high - low) / 127, gain = step > 1e-30f ? 1 / step : 0;
    for (int32_t tap = 0; tap < layer->taps; tap++, codes += inputs, first_tap += hop)
        for (int32_t i = 0; i < inputs; i++) {
            float code = (first_tap[i] - low) * gain + 0.5f;
            codes[i] = (int8_t)(int32_t)(code < 127.5f ? code : 127); /* which catches not-a-number too */
        }
    return (coding){low, step};
}

/* One panel of units for a tile of frames. The sums stay in registers, and each load of weights serves them all. */
LANES_INLINE void multiply(const atros_layer *layer, int32_t unit, const int32_t *codes, const coding *codings,
                           float results[ATROS_TILE][ATROS_PANEL]) {
    enum { VECTORS = ATROS_PANEL / WIDTH };
    size_t quads = (size_t)layer->quads;
    const int8_t *weights = layer->weights + unit * quads * 4;
    lane_sums sums[ATROS_TILE][VECTORS] = {0};
    for (size_t quad = 0; quad < quads; quad++, weights += 4 * ATROS_PANEL)
        for (int f = 0; f < ATROS_TILE; f++)
            for (int v = 0; v < VECTORS; v++)
                sums[f][v] = add_products(sums[f][v], codes[f * quads + quad], weights + 4 * WIDTH * v);
    for (int f = 0; f < ATROS_TILE; f++)
        for (int v = 0, at = unit; v < VECTORS; v++, at += WIDTH) {
            lanes sum = splat(codings[f].low) * load(layer->weight_sums + at);
            sum = mul_add(splat(codings[f].step), as_floats(sums[f][v]), sum);
            sum = mul_add(sum, load(layer->scales + at), load(layer->biases + at));
            store(results[f] + v * WIDTH, layer->rectify ? larger(sum, splat(0)) : sum);
        }
}

/* `codes` has room for a tile of rows. `output` has room for one panel beyond its last row. */
void KERNEL(apply_layer)(const atros_layer *layer, const float *input, int32_t count, int32_t *codes, float *output) {
    size_t hop = (size_t)layer->stride * layer->inputs, outputs = (size_t)layer->outputs;
    for (int32_t first = 0; first < count; first += ATROS_TILE) {
        int32_t length = count - first < ATROS_TILE ? count - first : ATROS_TILE;
        coding codings[ATROS_TILE] = {0};
        for (int32_t f = 0; f < length; f++)
            codings[f] = encode(layer, input + (first + f) * hop, (int8_t *)(codes + f * layer->quads));
        /* Backwards, so that what the last panel spills into the next row is overwritten. */
        for (int32_t unit = (layer->outputs - 1) / ATROS_PANEL * ATROS_PANEL; unit >= 0; unit -= ATROS_PANEL) {
            float results[ATROS_TILE][ATROS_PANEL];
            multiply(layer, unit, codes, codings, results);
            for (int32_t f = 0; f < length; f++)
                memcpy(output + (first + f) * outputs + unit, results[f], sizeof *results);
        }
    }
    if (layer->bypass == ATROS_NONE) return;
    input += (size_t)layer->bypass * layer->dilation * layer->inputs;
    for (int32_t frame = 0; frame < count; frame++, input += hop, output += outputs)
        for (size_t unit = 0; unit < outputs; unit++) output[unit] += input[unit];
}

/* One frame's logits become its scores. A phone as a whole stands in for any of its triphones: their sum would be too
 * easy to beat, and their best too hard, so it scores midway. */
void KERNEL(score_logits)(const atros_tdnn *network, float *logits, float *scores) {
    int32_t phones = network->phones, outputs = network->first_output[phones], i;
    float best = largest(logits, outputs, 1, -INFINITY), total = 0;
    for (i = 0; i < outputs; i++) {
        float logit = logits[i] - best;
        logits[i] = logit > -50 ? logit : -50; /* which catches not-a-number too */
        scores[phones + i] = logits[i] - network->log_priors[phones + i];
    }
    for (i = 0; outputs - i >= WIDTH; i += WIDTH) store(logits + i, exponential(load(logits + i)));
    for (; i < outputs; i++) logits[i] = expf(logits[i]);
    for (int32_t phone = 0; phone < phones; phone++) {
        int32_t first = network->first_output[phone], end = network->first_output[phone + 1];
        float sum = 0, likeliest = largest(scores + phones + first, end - first, 1, -INFINITY);
        for (i = first; i < end; i++) sum += logits[i];
        scores[phone] = (logf(sum) - network->log_priors[phone] + likeliest) / 2;
        total += sum;
    }
    total = logf(total);
    for (i = 0; i < phones + outputs; i++) scores[i] = network->scale * (scores[i] - total);
}
