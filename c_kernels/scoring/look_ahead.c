#include <stdlib.h>

#include "base/cpu.h"

DECLARE_KERNEL(void, phone_look_ahead, (const float *, size_t, int32_t, int32_t, int32_t, int32_t, float *, float *));

bool atros_phone_look_ahead(const float *scores, size_t stride, int32_t phones, int32_t states, int32_t count,
                            int32_t window, float *look_ahead, bool portable) {
    float *ahead = malloc((size_t)phones * (size_t)states * ATROS_BLOCK * sizeof *ahead);
    if (!ahead) return false;
    CHOOSE_KERNEL(phone_look_ahead, portable)(scores, stride, phones, states, count, window, ahead, look_ahead);
    free(ahead);
    return true;
}
