#include <stdlib.h>

#include "base/cpu.h"

DECLARE_KERNEL(void, phone_gates, (const float *, size_t, int32_t, int32_t, int32_t, int32_t, float *, float *));

bool atros_phone_gates(const float *scores, size_t stride, int32_t phones, int32_t states, int32_t count,
                       int32_t window, float *gates, bool portable) {
    float *ahead = malloc((size_t)phones * (size_t)states * ATROS_BLOCK * sizeof *ahead);
    if (!ahead) return false;
    CHOOSE_KERNEL(phone_gates, portable)(scores, stride, phones, states, count, window, ahead, gates);
    free(ahead);
    return true;
}
