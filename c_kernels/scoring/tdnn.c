/* Runs features through a network's layers, each of which holds back the inputs that its next outputs need. */
#include <stdlib.h>
#include <string.h>

#include "base/cpu.h"

DECLARE_KERNEL(void, apply_layer, (const atros_layer *, const float *, int32_t, int32_t *, float *));
DECLARE_KERNEL(void, score_logits, (const atros_tdnn *, float *, float *));

static int32_t span_of(const atros_layer *layer) { return (layer->taps - 1) * layer->dilation + 1; }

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
    int32_t *codes = calloc(ATROS_TILE * quads, sizeof *codes);
    if (!buffers || !codes) return free(buffers), free(codes), -1;

    float *input = buffers + margin, *output = input + room + margin;
    memcpy(input, frames, (size_t)count * network->layers->inputs * sizeof(float));
    for (const atros_layer *layer = network->layers; layer < network->layers + network->depth; layer++, held_counts++) {
        size_t row = (size_t)layer->inputs;
        float *oldest = memcpy(input - *held_counts * row, held, *held_counts * row * sizeof(float));
        int32_t all = *held_counts + count, span = span_of(layer);
        count = all < span ? 0 : (all - span) / layer->stride + 1;
        CHOOSE_KERNEL(apply_layer, portable)(layer, oldest, count, codes, output);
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
