/* Fast phoneme look-ahead: a backward Viterbi pass through a free phone loop, over a short window. Each lane has
 * its own window, one frame later than the lane before. `ahead` has room for a block for each state. */
#include "lanes/lanes.h"

void KERNEL(phone_look_ahead)(const float *scores, size_t stride, int32_t phones, int32_t states, int32_t count,
                              int32_t window, float *ahead, float *look_ahead) {
    for (int32_t frame = 0; frame < count; frame += WIDTH) {
        memset(ahead, 0, (size_t)phones * states * sizeof(lanes));
        lanes best_start = splat(0), best = splat(0);
        for (int32_t offset = window - 1; offset >= 0; offset--) {
            lanes after_phone = best_start;
            best_start = best = splat(-INFINITY);
            for (int32_t phone = 0; phone < phones; phone++) {
                lanes move_on = after_phone, here = after_phone, best_state = splat(-INFINITY);
                for (int32_t state = (phone + 1) * states - 1; state >= phone * states; state--) {
                    lanes stay = load(ahead + state * WIDTH);
                    here = load(scores + state * stride + frame + offset) + larger(stay, move_on);
                    store(ahead + state * WIDTH, here);
                    best_state = larger(best_state, here);
                    move_on = stay;
                }
                best_start = larger(best_start, here);
                best = larger(best, best_state);
            }
        }
        for (int32_t phone = 0; phone < phones; phone++) {
            float values[WIDTH];
            store(values, load(ahead + phone * states * WIDTH) - best);
            for (int32_t lane = 0; lane < WIDTH && frame + lane < count; lane++)
                look_ahead[(size_t)(frame + lane) * phones + phone] = values[lane];
        }
    }
}
