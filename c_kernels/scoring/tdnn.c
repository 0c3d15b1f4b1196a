/* Runs features through a network's layers, each of which holds back the inputs that its next outputs need. */
#include <stdlib.h>
#include <string.h>

#include "base/cpu.h"

typedef void layer_kernel(const atros_layer *, const float *, int32_t, int32_t *, float *);
layer_kernel apply_layer_portable, apply_layer_vector, apply_layer_dot_products;
DECLARE_KERNEL(void, score_logits, (const atros_tdnn *, float *, float *));

static int32_t span_of(const atros_layer *layer) { return (layer->taps - 1) * layer->dilation + 1; }

static void apply_layer(const atros_layer *layer, const float *input, int32_t count, int32_t *codes, float *output,
                        bool portable) {
    layer_kernel *kernel = CHOOSE_KERNEL(apply_layer, portable);
#ifdef MAY_HAVE_DOT_PRODUCTS
    if (!portable && cpu_has_dot_products()) kernel = apply_layer_dot_products;
#endif
    size_t hop = (size_t)layer->stride * layer->inputs;
    for (int32_t first = 0; first < count; first += ATROS_BATCH) {
        int32_t length = count - first < ATROS_BATCH ? count - first : ATROS_BATCH;
        kernel(layer, input + first * hop, length, codes, output + (size_t)first * layer->outputs);
    }
}

int32_t atros_tdnn_feed(const atros_tdnn *network, int32_t *held_counts, float *held, const float *frames,
                        int32_t count, float *scores, bool portable) {
    /* The layers take turns with two buffers. Each begins with a margin, where the held inputs go. */
    size_t margin = 0, room = 0, quads = 0, length = (size_t)count;
    for (const atros_layer *layer = network->layers; layer < network->layers + network->depth; layer++) {
        size_t before = (size_t)span_of(layer) * layer->inputs, in = length * layer->inputs;
        size_t out = (length = length / layer->stride + (layer->stride > 1)) * layer->outputs + ATROS_PANEL;
        margin = before > margin ? before : margin;
        room = in > room ? in : room;
        room = out > room ? out : room;
        quads = (size_t)layer->quads > quads ? (size_t)layer->quads : quads;
    }
    float *buffers = malloc(2 * (margin + room) * sizeof(float));
    int32_t *codes = calloc((count < ATROS_BATCH ? count + 1 : ATROS_BATCH) * quads, sizeof *codes);
    if (!buffers || !codes) return free(buffers), free(codes), -1;

    float *input = buffers + margin, *output = input + room + margin;
    memcpy(input, frames, (size_t)count * network->layers->inputs * sizeof(float));
    for (const atros_layer *layer = network->layers; layer < network->layers + network->depth; layer++, held_counts++) {
        size_t row = (size_t)layer->inputs;
        float *oldest = memcpy(input - *held_counts * row, held, *held_counts * row * sizeof(float));
        int32_t all = *held_counts + count, span = span_of(layer);
        count = all < span ? 0 : (all - span) / layer->stride + 1;
        int32_t distinct = scores || !count ? count : 1;
        apply_layer(layer, oldest, distinct, codes, output, portable);
        for (int32_t frame = distinct; frame < count; frame++)
            memcpy(output + (size_t)frame * layer->outputs, output, (size_t)layer->outputs * sizeof(float));
        *held_counts = all - count * layer->stride;
        memcpy(held, oldest + (all - *held_counts) * row, *held_counts * row * sizeof(float));
        held += span * row;
        float *spent = input;
        input = output;
        output = spent;
    }
    size_t outputs = (size_t)network->first_output[network->phones], senones = outputs + network->phones;
    for (int32_t frame = 0; frame < count; frame++)
        CHOOSE_KERNEL(score_logits, portable)(network, input + frame * outputs, scores + frame * senones);
    free(buffers);
    free(codes);
    return count;
}
