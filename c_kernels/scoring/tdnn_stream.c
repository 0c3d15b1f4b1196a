/* A network's scores as its features arrive. The size of the chunks changes nothing.
 *
 * In a long silence the network is not run, its last scores of silence are repeated, and speech is ruled out. The
 * scores lag behind the input, so when a sound comes there is still time to run the frames that led up to it. */
#include "base/containers.h"
#include "frontend/vad.h"

enum { QUIET_FRAMES_SCORED = 24 }; /* before any are skipped, so that the repeated scores are those of a pause */

typedef LIST(float) rows;

struct atros_tdnn_stream {
    const atros_tdnn *network;
    atros_silence_skipping skipping;
    bool portable, has_begun;
    jmp_buf escape;
    int32_t dimension, senones, silence, stride, lag;
    int32_t quiet_frames;
    rows group;       /* fewer frames than make a stride */
    rows input;       /* for the network's next run */
    int32_t repeated; /* the frames at the start of that whose scores have already been given, as repeats */
    rows scores;
    float *newest_frame, *newest_scores;
    int32_t *held_counts;
    float *held;
};

static void add_rows(atros_tdnn_stream *s, rows *to, const float *values, int32_t count) {
    if (!count) return;
    RESERVE(&s->escape, *to, (int64_t)to->count + count);
    memcpy(to->items + to->count, values, (size_t)count * sizeof(float));
    to->count += count;
}

static bool prepare(atros_tdnn_stream *s) {
    if (setjmp(s->escape)) return false;
    const atros_tdnn *network = s->network;
    size_t held = 0;
    for (const atros_layer *layer = network->layers; layer < network->layers + network->depth; layer++) {
        s->stride *= layer->stride;
        held += (size_t)((layer->taps - 1) * layer->dilation + 1) * (size_t)layer->inputs;
    }
    s->dimension = network->layers->inputs;
    s->senones = network->phones + network->first_output[network->phones];
    s->lag = (network->future + s->stride - 1) / s->stride * s->stride;
    s->held = allocate(&s->escape, held * sizeof(float));
    s->held_counts = allocate(&s->escape, (size_t)network->depth * sizeof(int32_t));
    s->newest_frame = allocate(&s->escape, (size_t)s->dimension * sizeof(float));
    s->newest_scores = allocate(&s->escape, (size_t)s->senones * sizeof(float));
    return true;
}

atros_tdnn_stream *atros_tdnn_stream_new(const atros_tdnn *network, const atros_silence_skipping *skipping,
                                         int32_t silence, bool portable) {
    atros_tdnn_stream *s = malloc(sizeof *s);
    if (!s) return NULL;
    *s = (atros_tdnn_stream){.network = network, .skipping = *skipping, .portable = portable, .stride = 1};
    s->silence = silence;
    if (prepare(s)) return s;
    atros_tdnn_stream_free(s);
    return NULL;
}

void atros_tdnn_stream_free(atros_tdnn_stream *s) {
    if (!s) return;
    void *arrays[] = {s->group.items,   s->input.items, s->scores.items, s->newest_frame,
                      s->newest_scores, s->held_counts, s->held};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    free(s);
}

static void run_network(atros_tdnn_stream *s) {
    int32_t frames = s->input.count / s->dimension, senones = s->senones;
    if (frames == s->repeated) return;
    RESERVE(&s->escape, s->scores, s->scores.count + (int64_t)(frames / s->stride + 1) * senones);
    float *scores = s->scores.items + s->scores.count;
    int32_t count = atros_tdnn_feed(s->network, s->held_counts, s->held, s->input.items, frames, scores, s->portable);
    if (count < 0) longjmp(s->escape, 1);
    int32_t known = s->repeated / s->stride, fresh = count - known;
    s->input.count = s->repeated = 0;
    if (fresh <= 0) return;
    if (known) memmove(scores, scores + known * senones, (size_t)(fresh * senones) * sizeof(float));
    memcpy(s->newest_scores, scores + (fresh - 1) * senones, (size_t)senones * sizeof(float));
    s->scores.count += fresh * senones;
}

/* The first frame stands in for those before the start. They are too few to give any scores. */
static void begin(atros_tdnn_stream *s) {
    s->has_begun = true;
    for (int32_t i = 0; i < s->network->past; i++) add_rows(s, &s->input, s->group.items, s->dimension);
    if (!s->input.count) return;
    if (atros_tdnn_feed(s->network, s->held_counts, s->held, s->input.items, s->network->past, NULL, s->portable))
        longjmp(s->escape, 1);
    s->input.count = 0;
}

static void take_group(atros_tdnn_stream *s) {
    if (!s->group.count) return;
    if (!s->has_begun) begin(s);
    add_rows(s, &s->input, s->group.items, s->group.count);
    memcpy(s->newest_frame, s->group.items + s->group.count - s->dimension, (size_t)s->dimension * sizeof(float));
    s->group.count = 0;
}

static void rule_out_speech(atros_tdnn_stream *s) {
    const atros_tdnn *n = s->network;
    int32_t first = n->phones + n->first_output[s->silence], end = n->phones + n->first_output[s->silence + 1];
    for (int32_t i = 0; i < s->senones; i++)
        if (i != s->silence && (i < first || i >= end)) s->newest_scores[i] = n->scale * ATROS_LOWEST_LOGIT;
}

/* Only the last frames of a silence are kept, which lead up to whatever follows it. */
static void skip_group(atros_tdnn_stream *s) {
    run_network(s);
    if (!s->repeated) rule_out_speech(s);
    take_group(s);
    int32_t kept = s->lag * s->dimension;
    if (s->input.count > kept) {
        memmove(s->input.items, s->input.items + s->input.count - kept, (size_t)kept * sizeof(float));
        s->input.count = kept;
    }
    s->repeated = s->input.count / s->dimension;
    add_rows(s, &s->scores, s->newest_scores, s->senones);
}

static void take_frames(atros_tdnn_stream *s, const float *frames, int32_t count, bool last) {
    for (int32_t t = 0; t < count; t++, frames += s->dimension) {
        s->quiet_frames = count_quiet(&s->skipping, frames, s->dimension, s->quiet_frames);
        add_rows(s, &s->group, frames, s->dimension);
        if (s->group.count < s->stride * s->dimension) continue;
        bool is_skipped = s->quiet_frames - (s->stride - 1) > s->lag + QUIET_FRAMES_SCORED;
        (is_skipped ? skip_group : take_group)(s);
    }
    if (last) take_group(s);
    for (int32_t i = 0; last && s->has_begun && i < s->network->future; i++)
        add_rows(s, &s->input, s->newest_frame, s->dimension);
    run_network(s);
}

int32_t atros_tdnn_stream_feed(atros_tdnn_stream *s, const float *frames, int32_t count, bool last,
                               const float **scores) {
    if (setjmp(s->escape)) return -1;
    s->scores.count = 0;
    take_frames(s, frames, count, last);
    *scores = s->scores.items;
    return s->scores.count / s->senones;
}
