/* The whole front end: the spectral stage, HTK's energy normalisation, and then CMN and deltas. */
#include "frontend/features.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "frontend/cmn_deltas.h"

enum { FRAMES_A_TURN = 4 * ATROS_BLOCK };
static const float LOUD_SPEECH = 20; /* a frame's log energy, which stands in for the peak until a louder one comes */

struct atros_feature_stream {
    const atros_front_end *front_end;
    atros_spectral *spectral; /* NULL if it is given cepstra */
    cmn_deltas *stages[MOST_STAGES];
    float peak_energy;
    size_t reach; /* of all the stages */
    float *inputs[MOST_STAGES]; /* room for a turn's frames, before each stage */
};

void atros_feature_stream_free(atros_feature_stream *s) {
    if (!s) return;
    atros_spectral_free(s->spectral);
    for (int i = 0; i < MOST_STAGES; i++) {
        free(s->stages[i]);
        free(s->inputs[i]);
    }
    free(s);
}

/* The mean starts from that of the cepstra, unless they are NULL, and then counts for `mean_frames`. */
static atros_feature_stream *stages_new(const atros_front_end *front_end, const float *cepstra, size_t count,
                                        float mean_frames, bool portable) {
    const atros_cmn_deltas_tables *tables = front_end->stages;
    float mean[MOST_COEFFICIENTS];
    if (cepstra && !atros_speech_mean(front_end, cepstra, count, mean)) return NULL;
    for (int32_t c = cepstra ? tables->centred : 0; c < tables->coefficients; c++) mean[c] = front_end->prior_mean[c];

    atros_feature_stream *s = calloc(1, sizeof *s);
    if (!s) return NULL;
    *s = (atros_feature_stream){.front_end = front_end, .peak_energy = LOUD_SPEECH};
    for (int32_t i = 0; i < front_end->stage_count; i++) {
        s->inputs[i] = calloc((FRAMES_A_TURN + 2 + s->reach) * (size_t)tables[i].coefficients, sizeof(float));
        if (s->inputs[i] && i) s->stages[i] = cmn_deltas_new(&tables[i], s->inputs[i], INFINITY, portable); /* zeros */
        if (s->inputs[i] && !i) s->stages[i] = cmn_deltas_new(tables, mean, mean_frames, portable);
        if (!s->stages[i]) return atros_feature_stream_free(s), NULL;
        s->reach += (size_t)tables[i].reach;
    }
    return s;
}

/* HTK measures energy from a recording's peak. A stream knows only the peak so far. */
static void normalise_energy(atros_feature_stream *s, size_t count) {
    size_t width = (size_t)s->front_end->stages->coefficients;
    for (float *energy = s->inputs[0] + width - 1; count--; energy += width) {
        s->peak_energy = fmaxf(s->peak_energy, *energy);
        *energy = 1 - s->front_end->energy_scale * fminf(s->peak_energy - *energy, s->front_end->energy_range);
    }
}

/* From the cepstra in the first input. */
static size_t run_stages(atros_feature_stream *s, size_t count, bool last, float *features) {
    if (s->front_end->normalise_energy) normalise_energy(s, count);
    for (int32_t i = 0; i < s->front_end->stage_count; i++) {
        float *output = i + 1 < s->front_end->stage_count ? s->inputs[i + 1] : features;
        count = cmn_deltas_feed(s->stages[i], s->inputs[i], count, last, output);
    }
    return count;
}

bool atros_features(const atros_front_end *front_end, const float *cepstra, size_t count, bool portable,
                    float *features) {
    atros_feature_stream *s = front_end->batch_mean ? stages_new(front_end, cepstra, count, INFINITY, portable)
                                                    : stages_new(front_end, NULL, 0, front_end->prior_frames, portable);
    if (!s) return false;
    size_t width = (size_t)front_end->stages->coefficients;
    s->peak_energy = -INFINITY;
    for (size_t t = 0; front_end->normalise_energy && t < count; t++)
        s->peak_energy = fmaxf(s->peak_energy, cepstra[t * width + width - 1]);
    for (size_t done = 0, length; done < count; done += length) {
        length = count - done < FRAMES_A_TURN ? count - done : FRAMES_A_TURN;
        memcpy(s->inputs[0], cepstra + done * width, length * width * sizeof(float));
        features += run_stages(s, length, done + length == count, features) * (size_t)feature_dimension(front_end);
    }
    atros_feature_stream_free(s);
    return true;
}

static float *cepstra_of_samples(const atros_spectral_tables *tables, const float *samples, size_t count,
                                 size_t *frames) {
    atros_spectral *spectral = atros_spectral_new(tables, false);
    float *cepstra =
        spectral ? calloc(count / (size_t)tables->hop + 2, (size_t)tables->basis->rows * sizeof(float)) : NULL;
    if (cepstra) *frames = atros_spectral_feed(spectral, samples, count, true, cepstra);
    atros_spectral_free(spectral);
    return cepstra;
}

float *features_of_samples(const atros_front_end *front_end, const float *samples, size_t count, size_t *frames) {
    float *cepstra = cepstra_of_samples(&front_end->spectral, samples, count, frames);
    float *features = cepstra ? calloc(*frames + 1, (size_t)feature_dimension(front_end) * sizeof(float)) : NULL;
    bool succeeded = features && atros_features(front_end, cepstra, *frames, false, features);
    free(cepstra);
    if (!succeeded) free(features);
    return succeeded ? features : NULL;
}

atros_feature_stream *atros_feature_stream_new(const atros_front_end *front_end, const float *preview, size_t count,
                                               bool portable) {
    size_t frames = 0;
    float *cepstra = NULL;
    if (preview && front_end->batch_mean &&
        !(cepstra = cepstra_of_samples(&front_end->spectral, preview, count, &frames)))
        return NULL;
    float mean_frames = cepstra ? front_end->preview_frames : front_end->prior_frames;
    atros_feature_stream *s = stages_new(front_end, cepstra, frames, mean_frames, portable);
    free(cepstra);
    if (s && (s->spectral = atros_spectral_new(&front_end->spectral, portable))) return s;
    atros_feature_stream_free(s);
    return NULL;
}

size_t atros_feature_stream_room(const atros_feature_stream *s, size_t count) {
    return count / (size_t)s->front_end->spectral.hop + 2 + s->reach;
}

size_t atros_feature_stream_feed(atros_feature_stream *s, const float *samples, size_t count, bool last,
                                 float *features) {
    size_t frames = 0, most = FRAMES_A_TURN * (size_t)s->front_end->spectral.hop;
    for (bool is_end = false; !is_end; samples += is_end ? 0 : most, count -= is_end ? 0 : most) {
        is_end = count <= most;
        size_t cepstra = atros_spectral_feed(s->spectral, samples, is_end ? count : most, last && is_end, s->inputs[0]);
        frames += run_stages(s, cepstra, last && is_end, features + frames * (size_t)feature_dimension(s->front_end));
    }
    return frames;
}
