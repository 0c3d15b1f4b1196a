/* A polyphase filter: a windowed sinc that passes 91% of the narrower band, and damps what lies above it by 85 dB. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/cpu.h"

DECLARE_KERNEL(float, dot_product, (const float *, const float *, int32_t));

enum { TAPS = 128, MOST_PHASES = 256 }; /* both at the lower rate */
enum { SAMPLES_A_TURN = 2048 };
static const double PI = 3.14159265358979323846, CUT_OFF = 0.955, WINDOW_SHAPE = 9;

struct atros_resampler {
    int32_t step, period; /* an output lies step / period inputs after the one before */
    int32_t taps, phases;
    int32_t held, next, fraction; /* the next output's first tap is at next + fraction / period in `history` */
    int64_t owed;                 /* outputs that the input so far calls for and has not had, times `step` */
    float *history;
    float filters[]; /* [phases + 1][taps], followed by the history */
};

static int32_t greatest_common_divisor(int32_t a, int32_t b) { return b ? greatest_common_divisor(b, a % b) : a; }

/* The window is the exponential of a semicircle, which is much like Kaiser's and needs no Bessel function. */
static void design_filters(atros_resampler *r, double band) {
    double half = r->taps / 2;
    for (int32_t phase = 0; phase <= r->phases; phase++)
        for (int32_t tap = 0; tap < r->taps; tap++) {
            double distance = tap - (half - 1) - (double)phase / r->phases;
            double window = exp(WINDOW_SHAPE * (sqrt(fmax(1 - distance * distance / (half * half), 0)) - 1));
            double sinc = distance ? sin(PI * band * distance) / (PI * distance) : band;
            r->filters[phase * r->taps + tap] = (float)(window * sinc);
        }
}

atros_resampler *atros_resampler_new(int32_t from_rate, int32_t to_rate) {
    int32_t common = greatest_common_divisor(from_rate, to_rate), period = to_rate / common;
    double narrowing = fmin((double)to_rate / from_rate, 1);
    int32_t taps = (int32_t)ceil(TAPS / narrowing / 16) * 16;
    int32_t phases = (int32_t)fmin(period, ceil(MOST_PHASES * narrowing));
    size_t weights = (size_t)(phases + 1) * (size_t)taps;
    atros_resampler *r = calloc(1, sizeof *r + (weights + (size_t)taps + SAMPLES_A_TURN) * sizeof(float));
    if (!r) return NULL;
    *r = (atros_resampler){.step = from_rate / common, .period = period, .taps = taps, .phases = phases};
    r->history = r->filters + weights;
    r->held = taps / 2 - 1; /* zeros before the start, so that the output is not delayed */
    design_filters(r, CUT_OFF * narrowing);
    return r;
}

void atros_resampler_free(atros_resampler *r) { free(r); }

size_t atros_resampler_room(const atros_resampler *r, size_t count) {
    return (size_t)(((uint64_t)count + (uint64_t)r->taps) * (uint64_t)r->period / (uint64_t)r->step + 2);
}

/* Where the rates have too many phases to keep, it lies between two of them. */
static float next_output(const atros_resampler *r) {
    float (*dot_product)(const float *, const float *, int32_t) = CHOOSE_KERNEL(dot_product, false);
    int64_t position = (int64_t)r->fraction * r->phases;
    const float *samples = r->history + r->next, *filter = r->filters + position / r->period * r->taps;
    float output = dot_product(samples, filter, r->taps), share = (float)(position % r->period) / (float)r->period;
    return share ? output + share * (dot_product(samples, filter + r->taps, r->taps) - output) : output;
}

static bool owes_output(const atros_resampler *r) { return 2 * r->owed >= r->step; }

/* Filters as far as the history reaches, and forgets what no later output needs. */
static size_t filter_history(atros_resampler *r, float *output) {
    size_t count = 0;
    while (r->next + r->taps <= r->held && owes_output(r)) {
        output[count++] = next_output(r);
        r->owed -= r->step;
        r->fraction += r->step;
        r->next += r->fraction / r->period;
        r->fraction %= r->period;
    }
    r->held -= r->next;
    memmove(r->history, r->history + r->next, (size_t)r->held * sizeof(float));
    r->next = 0;
    return count;
}

size_t atros_resampler_feed(atros_resampler *r, const float *samples, size_t count, bool last, float *output) {
    size_t written = 0;
    for (size_t done = 0, length; done < count; done += length) {
        length = count - done < SAMPLES_A_TURN ? count - done : SAMPLES_A_TURN;
        memcpy(r->history + r->held, samples + done, length * sizeof(float));
        r->held += (int32_t)length;
        r->owed += (int64_t)length * r->period;
        written += filter_history(r, output + written);
    }
    while (last && owes_output(r)) {
        memset(r->history + r->held, 0, SAMPLES_A_TURN * sizeof(float));
        r->held += SAMPLES_A_TURN;
        written += filter_history(r, output + written);
    }
    return written;
}
