/* From the scores of a path to the probability that it is right, by logistic regressions.
 *
 * A meaning is right if the speech is in the task at all, and then with the meaning's posterior. Speech that was bent
 * into the task shows either in one place, as a run of phones that lose to the phone loop, or throughout, as poor LLRs.
 * Each has a regression of its own. */
#include "results/segments.h"

/* The odds of all other meanings where there is no lattice: the best is accepted, but is never sure. */
static const double MOST_UNSEEN = 0.15;
/* A short word can be squeezed in anywhere, and is really there less often than its scores say. */
static const double EXTRA_WORD = 1.2;
/* For each frame of a run, so that small losses over a long stretch do not add up to a large one. */
static const double USUAL_LLR = 2;

static double logistic(const double *weights, const double *inputs, int count) {
    double logit = 0;
    for (int i = 0; i < count; i++) logit += weights[i] * inputs[i];
    return 0.5 + 0.5 * tanh(logit / 2);
}

/* ---- Words ---- */

static double acoustic_score(const segment *word) { return word->end->score - word->before->score - word->end->weight; }

static double llr_of(const segment *word) {
    return acoustic_score(word) - word->end->phone_loop + word->before->phone_loop;
}

/* An n-gram's errors come in runs, and among words that it did not expect. */
static void word_inputs(const segment *word, double inputs[DICTATION_INPUTS]) {
    inputs[0] = 1;
    inputs[1] = llr_of(word) / sqrt(fmax(frames_of(word), 1));
    inputs[2] = log((0.01 + word->posterior) / (1.01 - word->posterior)); /* a lattice lacks too much to be surer */
    inputs[3] = word->end->weight;
    inputs[4] = word->density;
}

double word_confidence(const atros_calibration *c, const segment *word, bool is_dictation) {
    double inputs[DICTATION_INPUTS];
    word_inputs(word, inputs);
    return rounded(is_dictation ? logistic(c->dictation, inputs, DICTATION_INPUTS)
                                : logistic(c->word, inputs, WORD_INPUTS));
}

/* In noise, words may do as well as the phone loop, but so does silence. */
static void add_word_totals(segments path, atros_evidence *e) {
    double frames = 0, against_silence = 0, llr = 0, posterior = 0;
    EACH(segment, word, path) {
        if (!is_spoken_word(word)) continue;
        frames += frames_of(word);
        against_silence += acoustic_score(word) - word->end->silence + word->before->silence;
        llr += llr_of(word);
        posterior += frames_of(word) * word->posterior;
    }
    frames = fmax(frames, 1);
    e->voice[0] = e->speech[0] = 1;
    e->voice[1] = against_silence / frames;
    e->speech[1] = llr / frames;
    e->speech[2] = posterior / frames - 1;
}

double voice_confidence(const atros_calibration *c, segments path) {
    atros_evidence e;
    add_word_totals(path, &e);
    return rounded(logistic(c->voice, e.voice, 2));
}

double speech_confidence(const atros_calibration *c, segments path) {
    atros_evidence e;
    add_word_totals(path, &e);
    return rounded(voice_confidence(c, path) * rounded(logistic(c->speech, e.speech, 3)));
}

/* ---- Phones, which the search must have traced ---- */

typedef struct {
    double frames, llr, silence_llr;
    double weighted_llr; /* with an even share of its word's language weight and penalties */
} phone_score;

typedef LIST(phone_score) phone_scores;

/* `earlier_weight` is that of silent arcs which led to this segment. */
static phone_scores phones_of(arena *a, const segment *s, double earlier_weight) {
    phone_scores phones = {0};
    double share = (s->end->weight + earlier_weight) / (double)(s->end - s->before), score_before = s->before->score;
    for (const atros_backpointer *before = s->before, *end = before + 1; end <= s->end; before = end++) {
        double acoustic = end->score - end->weight - score_before;
        double llr = acoustic - (end->phone_loop - before->phone_loop);
        double frames = fmax(end->frame - before->frame, 1);
        PUSH(a, phones, (phone_score){frames, llr, acoustic - (end->silence - before->silence), llr + share});
        score_before += acoustic;
    }
    return phones;
}

static void add_phones(arena *a, phone_scores *all, phone_scores more) { EACH(phone_score, p, more) PUSH(a, *all, *p); }

/* Every phone counts alike, so that a long vowel cannot cover for a missing consonant. */
static double llr_per_frame(phone_scores phones) {
    double sum = 0;
    EACH(phone_score, p, phones) sum += p->llr / p->frames;
    return sum / fmax(phones.count, 1);
}

double keyword_confidence(arena *a, const atros_calibration *c, segments path) {
    phone_scores phones = {0};
    EACH(segment, word, path)
        if (is_spoken_word(word)) add_phones(a, &phones, phones_of(a, word, 0));
    return rounded(voice_confidence(c, path) * rounded(logistic(c->keyword, (double[]){1, llr_per_frame(phones)}, 2)));
}

typedef struct {
    phone_scores words, wildcards, pauses;
    phone_scores judged; /* words and pauses, in order of time. A wildcard fits any speech, and vouches for nothing */
    double worst_word;
} sorted_phones;

static sorted_phones sort_phones(arena *a, segments path) {
    sorted_phones sorted = {.worst_word = INFINITY};
    double silent_weight = 0; /* of arcs that consume no speech; it belongs to the next word */
    EACH(segment, s, path) {
        if (s->end->phone == ATROS_NONE) {
            silent_weight += s->end->weight;
            continue;
        }
        bool is_pause = !s->is_word && !s->is_wildcard, is_open = !is_pause && (s->is_wildcard || s->is_free);
        phone_scores phones = phones_of(a, s, is_pause ? 0 : silent_weight);
        if (s->end->arc != ATROS_NONE) silent_weight = 0;
        add_phones(a, is_pause ? &sorted.pauses : is_open ? &sorted.wildcards : &sorted.words, phones);
        if (!is_open) add_phones(a, &sorted.judged, phones);
        if (!is_open && !is_pause) sorted.worst_word = fmin(sorted.worst_word, llr_per_frame(phones));
    }
    return sorted;
}

static void add_phone_evidence(arena *a, segments path, atros_evidence *e) {
    sorted_phones sorted = sort_phones(a, path);
    phone_scores spoken = sorted.words.count ? sorted.words : sorted.wildcards;
    double run = 0, worst_run = 0, loss = 0, worst_pause = 0, frames = 0, against_silence = 0, llr = 0;
    EACH(phone_score, p, sorted.judged) {
        run = fmax(run - p->weighted_llr - USUAL_LLR * p->frames, 0);
        worst_run = fmax(worst_run, run);
        loss += fmax(-p->weighted_llr, 0);
    }
    EACH(phone_score, p, sorted.pauses) worst_pause = fmax(worst_pause, -p->weighted_llr);
    EACH(phone_score, p, spoken) {
        frames += p->frames;
        against_silence += p->silence_llr;
        llr += p->llr;
    }
    double worst_word = sorted.words.count ? sorted.worst_word : llr_per_frame(spoken);
    double local[] = {1, sqrt(worst_run), sqrt(worst_pause), worst_word};
    double overall[] = {1, against_silence / fmax(frames, 1), llr_per_frame(spoken),
                        loss / fmax(sorted.judged.count, 1)};
    memcpy(e->local, local, sizeof local);
    memcpy(e->overall, overall, sizeof overall);
    e->margin = sorted.words.count && sorted.wildcards.count ? llr : INFINITY;
}

/* ---- Meanings ---- */

atros_evidence *evidence_of(arena *a, segments best, segments chosen) {
    atros_evidence *e = NEW(a, atros_evidence, 1);
    double *words = NEW(a, double, (size_t)chosen.count * DICTATION_INPUTS);
    EACH(segment, word, chosen)
        if (is_spoken_word(word)) word_inputs(word, words + DICTATION_INPUTS * e->word_count++);
    e->words = words;
    add_word_totals(chosen, e);
    add_phone_evidence(a, best, e);
    return e;
}

/* A wildcard lets the fixed words pick the sound that suits them best, so they must also beat it at face value. */
double atros_in_task(const atros_calibration *c, const atros_evidence *e) {
    double fit = logistic(c->local, e->local, 4) * logistic(c->overall, e->overall, 4);
    return fit * logistic(&c->posterior_scale, &e->margin, 1);
}

double log_odds(atros_scores scores, double acoustic_scale) {
    return fmin(acoustic_scale * scores.acoustic + scores.language - EXTRA_WORD * scores.extra_words, 0);
}

double atros_posterior(const atros_scores *meanings, int32_t count, double acoustic_scale, double horizon) {
    double odds = fmin(exp(-acoustic_scale * horizon), MOST_UNSEEN);
    for (int32_t i = 0; i < count && i < MEANINGS_COMPARED; i++) odds += exp(log_odds(meanings[i], acoustic_scale));
    return 1 / odds;
}
