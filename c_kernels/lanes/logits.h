/* One frame's logits become its scores. */
#include "lanes/lanes.h"

LANES_INLINE float largest(const float *x, int32_t count) {
    const float *end = x + count;
    float most = -INFINITY, by_lane[WIDTH];
    lanes running = splat(most);
    for (; end - x >= WIDTH; x += WIDTH) running = larger(running, load(x));
    for (; x < end; x++) most = *x > most ? *x : most;
    store(by_lane, running);
    for (int lane = 0; lane < WIDTH; lane++) most = by_lane[lane] > most ? by_lane[lane] : most;
    return most;
}

/* A phone as a whole stands in for any of its triphones: their sum would be too easy to beat, and their best too hard,
 * so it scores midway. */
void KERNEL(score_logits)(const atros_tdnn *network, float *logits, float *scores) {
    int32_t phones = network->phones, outputs = network->first_output[phones], i;
    float best = largest(logits, outputs), total = 0;
    for (i = 0; i < outputs; i++) {
        float logit = logits[i] - best;
        logits[i] = logit > ATROS_LOWEST_LOGIT ? logit : ATROS_LOWEST_LOGIT; /* which catches not-a-number too */
        scores[phones + i] = logits[i] - network->log_priors[phones + i];
    }
    for (i = 0; outputs - i >= WIDTH; i += WIDTH) store(logits + i, exponential(load(logits + i)));
    for (; i < outputs; i++) logits[i] = expf(logits[i]);
    for (int32_t phone = 0; phone < phones; phone++) {
        int32_t first = network->first_output[phone], end = network->first_output[phone + 1];
        float sum = 0, likeliest = largest(scores + phones + first, end - first);
        for (i = first; i < end; i++) sum += logits[i];
        scores[phone] = (logf(sum) - network->log_priors[phone] + likeliest) / 2;
        total += sum;
    }
    total = logf(total);
    for (i = 0; i < phones + outputs; i++) scores[i] = network->scale * (scores[i] - total);
}
