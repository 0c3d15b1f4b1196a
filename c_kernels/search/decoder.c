/* Drives a search and its phone loop, and gives them their look-ahead scores.
 *
 * Those say how badly each phone would fare if it began at each frame. They only prune. */
#include "search/decoder.h"

#include "frontend/vad.h"
#include "search/search.h"

enum { FRAMES_A_TURN = 256 };        /* few enough for the look-ahead scores to stay in the processor's cache */
enum { FRAMES_IN_A_WEAK_SOUND = 20 }; /* such as a closure, which the next phone must be able to follow */

struct atros_decoder {
    const atros_search_space *space;
    jmp_buf escape;
    atros_scorer *scorer, *cheap_scorer;
    atros_search *search, *phone_loop;
    int32_t quiet_frames;
    int32_t held;        /* frames whose look-ahead window is not yet full */
    size_t stride;       /* of the cheap scores */
    float *held_frames;  /* [frame][dimension] */
    float *cheap_scores; /* [senone][stride] */
    LIST(float) look_ahead, quiet_look_ahead; /* [frame][phone] */
};

static void check(atros_decoder *d, bool succeeded) {
    if (!succeeded) longjmp(d->escape, 1);
}

static bool prepare(atros_decoder *d) {
    if (setjmp(d->escape)) return false;
    const atros_search_space *space = d->space;
    d->scorer =
        space->mixtures ? atros_gaussian_scorer_new(space->mixtures, false) : atros_matrix_scorer_new(space->senones);
    check(d, d->scorer);
    d->search = search_new(&space->network, &space->options, d->scorer);
    if (space->phone_loop) d->phone_loop = search_new(space->phone_loop, &space->phone_loop_options, d->scorer);
    check(d, d->search && (d->phone_loop || !space->phone_loop));
    if (!space->cheap_phones) return true;
    d->cheap_scorer = atros_gaussian_scorer_new(space->cheap_phones, false);
    check(d, d->cheap_scorer);
    d->stride = FRAMES_A_TURN + 2 * (size_t)space->look_ahead_frames + ATROS_BLOCK;
    d->held_frames = allocate(&d->escape, d->stride * (size_t)d->scorer->dimension * sizeof(float));
    d->cheap_scores = allocate(&d->escape, d->stride * (size_t)d->cheap_scorer->senones * sizeof(float));
    return true;
}

atros_decoder *atros_decoder_new(const atros_search_space *space) {
    atros_decoder *d = calloc(1, sizeof *d);
    if (!d) return NULL;
    d->space = space;
    if (prepare(d)) return d;
    atros_decoder_free(d);
    return NULL;
}

void atros_decoder_free(atros_decoder *d) {
    if (!d) return;
    search_free(d->search);
    search_free(d->phone_loop);
    void *arrays[] = {d->scorer,       d->cheap_scorer,     d->held_frames,
                      d->cheap_scores, d->look_ahead.items, d->quiet_look_ahead.items};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    free(d);
}

bool atros_decoder_begin(atros_decoder *d, bool keeps_lattice) {
    d->quiet_frames = d->held = 0; /* trimmed audio may begin inside a weak sound */
    d->search->options.lattice_beam = keeps_lattice ? d->space->options.lattice_beam : 0;
    return search_begin(d->search) && (!d->phone_loop || search_begin(d->phone_loop));
}

/* Lets nothing but silence begin once the audio has been far quieter than speech for a while. */
static const float *quiet_look_ahead(atros_decoder *d, const float *frames, int32_t count) {
    if (!d->space->skipping.level) return NULL;
    const atros_hmms *hmms = &d->space->network.hmms;
    RESERVE(&d->escape, d->quiet_look_ahead, count * hmms->phones);
    float *scores = d->quiet_look_ahead.items;
    for (int32_t t = 0; t < count; t++, frames += d->scorer->dimension, scores += hmms->phones) {
        d->quiet_frames = count_quiet(&d->space->skipping, frames, d->scorer->dimension, d->quiet_frames);
        float penalty = d->quiet_frames >= FRAMES_IN_A_WEAK_SOUND ? -INFINITY : 0;
        for (int32_t phone = 0; phone < hmms->phones; phone++) scores[phone] = penalty;
        scores[hmms->silence] = 0;
    }
    return d->quiet_look_ahead.items;
}

static void search_frames(atros_decoder *d, const float *frames, int32_t count, float *look_ahead) {
    const float *quiet = quiet_look_ahead(d, frames, count);
    for (int32_t i = 0; look_ahead && i < count * d->space->network.hmms.phones; i++)
        look_ahead[i] = look_ahead[i] * d->space->look_ahead_weight + (quiet ? quiet[i] : 0);
    check(d, search_feed(d->search, look_ahead ? look_ahead : quiet, d->phone_loop, quiet, frames, count));
}

/* Fast phoneme look-ahead with cheap phone models. A frame is held back until its window is full. */
static void search_with_look_ahead(atros_decoder *d, const float *frames, int32_t count, bool last) {
    int32_t window = d->space->look_ahead_frames, phones = d->space->network.hmms.phones;
    size_t senones = (size_t)d->cheap_scorer->senones, row = (size_t)d->scorer->dimension;
    if (count) memcpy(d->held_frames + d->held * row, frames, count * row * sizeof(float));
    atros_score_all(d->cheap_scorer, frames, count, d->cheap_scores + d->held, d->stride);
    d->held += count;
    int32_t ready = last ? d->held : d->held - window + 1;
    if (ready <= 0) return;

    for (size_t senone = 0; senone < senones; senone++)
        memset(d->cheap_scores + senone * d->stride + d->held, 0, (size_t)(window + ATROS_BLOCK) * sizeof(float));
    RESERVE(&d->escape, d->look_ahead, ready * phones);
    int32_t states = (int32_t)senones / phones;
    check(d, atros_phone_look_ahead(d->cheap_scores, d->stride, phones, states, ready, window, d->look_ahead.items,
                                    false));
    search_frames(d, d->held_frames, ready, d->look_ahead.items);

    d->held -= ready;
    memmove(d->held_frames, d->held_frames + ready * row, d->held * row * sizeof(float));
    for (float *scores = d->cheap_scores; scores < d->cheap_scores + senones * d->stride; scores += d->stride)
        memmove(scores, scores + ready, (size_t)d->held * sizeof(float));
}

/* A network's first senones are its phones as a whole. It has looked ahead already, so one frame of them will do. */
static void search_with_phone_scores(atros_decoder *d, const float *frames, int32_t count) {
    int32_t phones = d->space->network.hmms.phones;
    RESERVE(&d->escape, d->look_ahead, count * phones);
    for (int32_t t = 0; t < count; t++) {
        const float *scores = frames + (size_t)t * (size_t)d->scorer->dimension;
        float best = -INFINITY, *look_ahead = d->look_ahead.items + t * phones;
        for (int32_t phone = 0; phone < phones; phone++) best = scores[phone] > best ? scores[phone] : best;
        for (int32_t phone = 0; phone < phones; phone++)
            look_ahead[phone] = (scores[phone] - best) * d->space->look_ahead_weight;
        look_ahead[d->space->network.hmms.silence] = 0; /* so that a path can always go on */
    }
    check(d, search_feed(d->search, d->look_ahead.items, d->phone_loop, d->look_ahead.items, frames, count));
}

static void feed_turns(atros_decoder *d, const float *frames, int32_t count, bool last) {
    for (int32_t done = 0, length; done < count; done += length) {
        length = count - done < FRAMES_A_TURN ? count - done : FRAMES_A_TURN;
        const float *turn = frames + (size_t)done * (size_t)d->scorer->dimension;
        if (d->cheap_scorer)
            search_with_look_ahead(d, turn, length, false);
        else if (d->space->look_ahead_frames && !d->space->mixtures)
            search_with_phone_scores(d, turn, length);
        else
            search_frames(d, turn, length, NULL);
    }
    if (last && d->cheap_scorer) search_with_look_ahead(d, NULL, 0, true);
}

bool atros_decoder_feed(atros_decoder *d, const float *frames, int32_t count, volatile bool last) {
    if (setjmp(d->escape)) return false;
    feed_turns(d, frames, count, last);
    return true;
}

bool atros_decoder_path(atros_decoder *d, bool finished, atros_path *path) {
    return search_path(d->search, finished, path);
}

bool atros_decoder_lattice(atros_decoder *d, atros_lattice *found) { return search_lattice(d->search, found); }

atros_counters atros_decoder_counters(const atros_decoder *d) { return search_counters(d->search); }

const atros_search_space *decoder_space(const atros_decoder *d) { return d->space; }

bool decoder_phone_loop_path(atros_decoder *d, atros_path *path) { return search_path(d->phone_loop, false, path); }

float decoder_ending_gap(const atros_decoder *d) { return search_ending_gap(d->search); }
