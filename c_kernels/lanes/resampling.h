/* One output of a filter. Here each lane is one tap, and `count` is a whole number of blocks of sixteen. */
#include "lanes/lanes.h"

float KERNEL(dot_product)(const float *first, const float *second, int32_t count) {
    lanes even = splat(0), odd = splat(0);
    for (int32_t i = 0; i < count; i += 2 * WIDTH) {
        even = mul_add(load(first + i), load(second + i), even);
        odd = mul_add(load(first + i + WIDTH), load(second + i + WIDTH), odd);
    }
    float by_lane[WIDTH], sum = 0;
    store(by_lane, even + odd);
    for (int lane = 0; lane < WIDTH; lane++) sum += by_lane[lane];
    return sum;
}
