#include "runtime/endpointer.h"

/* All are in seconds. */
static const double LEAD = 0.3;      /* decoded before an onset, since a word may begin too faintly to show */
static const double LOOK_BACK = 0.6; /* for an onset */
static const double KEPT = 1;        /* between utterances: a little over those two */
static const double LEAST_SPEECH = 0.12;
static const double MOST_NOISE = 2;        /* an utterance that has had no speech for so long is begun anew */
static const double LEAST_WORDS = 0.2;     /* for a barge-in */
static const double LONGEST_SPOTTING = 12; /* in endless talk, a search for keywords begins anew after this, */
static const double LONGEST_KEYWORD = 3;   /* and overlaps the one before by this */
static const double NETWORK_STEP = 0.12;   /* a tile of its frames */
static const double SHORTEST_STEP = 0.03;
static const double AFTER_A_SENTENCE = 0.38, AFTER_AN_OPEN_SENTENCE = 0.8, INSIDE_A_SENTENCE = 1.5;
static const double AFTER_WAKING = 5, LONGEST_SPEECH = 30;

static const double SURELY_SPEECH = 0.95; /* for a barge-in: it is asked at every step, so a noise has many chances */

static int64_t later(int64_t first, int64_t second) { return first > second ? first : second; }
static int64_t earlier(int64_t first, int64_t second) { return first < second ? first : second; }
static int64_t in_samples(const endpointer *e, double seconds) {
    return (int64_t)rint(seconds * e->bundle->front_end.sample_rate);
}
static double in_seconds(const endpointer *e, int64_t samples) {
    return (double)samples / e->bundle->front_end.sample_rate;
}
static double given_or(double timeout, double usual) { return timeout > 0 ? timeout : usual; }

static const atros_bundle *active_bundle(const endpointer *e) {
    return e->waker && e->state == ASLEEP ? e->waker : e->bundle;
}

static void report(endpointer *e, const char *kind, const reading *result) {
    double time = in_seconds(e, e->now);
    reading empty = {.text = "", .start = time};
    PUSH(e->a, e->events, (atros_event){kind, &report_of(e->a, result ? result : &empty)->result, time});
}

/* Part of a block of frames costs as much as a whole one, so steps are short only before an endpoint. */
static void plan_step(endpointer *e, double deadline) {
    const atros_bundle *b = active_bundle(e);
    double seconds = fmin(b->network ? NETWORK_STEP : ATROS_BLOCK * b->frame_seconds, fmax(deadline, SHORTEST_STEP));
    int32_t hop = e->sound.meter.hop;
    e->step_end = e->now + hop * (int64_t)fmax(ceil(seconds * b->front_end.sample_rate / hop - 5e-7), 1);
}

/* Between utterances. */
static void enter(endpointer *e, endpointer_state state) {
    e->state = state;
    e->last_partial = 0;
    e->waiting_since = e->now;
}

static void rest(endpointer *e) { enter(e, e->waker ? ASLEEP : WAITING); }

static void open_at(endpointer *e, int64_t start) {
    open_utterance(e->a, &e->current, active_bundle(e), &e->buffer, start);
}

/* An open utterance is decoded again from its start, but for old talk that a search for keywords holds. */
static void reopen_if_switched(endpointer *e) {
    const utterance *u = &e->current;
    if (!u->bundle || u->bundle == active_bundle(e)) return;
    open_at(e, later(u->start, u->bundle->spotting ? e->now - in_samples(e, LOOK_BACK) : 0));
    if (e->bundle->spotting && e->state != ASLEEP) enter(e, WAITING);
}

static void advance(endpointer *e, int64_t end) {
    const float *samples = recorded_at(&e->buffer, e->now);
    track_sound(&e->sound, samples, (size_t)(end - e->now));
    bool level_changed = atros_level_learn(&e->buffer.level, samples, (size_t)(end - e->now));
    if (level_changed && e->current.bundle) open_at(e, e->current.start);
    if (!e->current.bundle) {
        int64_t onset = sound_onset(&e->sound, later(e->consumed, e->now - in_samples(e, LOOK_BACK)));
        if (onset != ATROS_NONE) open_at(e, later(onset - in_samples(e, LEAD), e->consumed));
    }
    e->now = end;
    if (e->current.bundle) advance_utterance(e->a, &e->current, end);
}

/* How long it has been since speech. The VAD can vouch for the audio that the search has yet to reach. */
static double pause_so_far(const endpointer *e) {
    const utterance *u = &e->current;
    int64_t known = e->sound.last_loud_sound <= u->searched ? e->now : u->searched;
    return in_seconds(e, known - earlier(u->speech_end, later(e->sound.last_sound, u->start)));
}

/* Where any words may follow, it is less sure that a sentence is over. */
static double pause_that_ends(const endpointer *e) {
    double usual = e->bundle->may_run_on ? AFTER_AN_OPEN_SENTENCE : AFTER_A_SENTENCE;
    double after = given_or(e->options.complete_timeout, usual);
    return is_complete(&e->current) ? after : given_or(e->options.incomplete_timeout, fmax(INSIDE_A_SENTENCE, after));
}

static void drop_if_noise(endpointer *e, double pause) {
    utterance *u = &e->current;
    int64_t dealt_with = u->searched - in_samples(e, LEAD);
    bool is_over = e->sound.last_sound < dealt_with;
    bool is_endless = u->end - u->start >= in_samples(e, MOST_NOISE) && pause >= LEAD;
    if (e->options.push_to_talk || !(is_over || is_endless)) return;
    abandon_utterance(u);
    e->consumed = later(dealt_with, u->start);
}

static int64_t end_of(const endpointer *e, const reading *keyword) {
    return earlier(in_samples(e, LAST(keyword->words)->end), e->now);
}

/* The command may follow in the same breath. */
static void wake_up(endpointer *e, const reading *keyword) {
    enter(e, WAITING);
    e->consumed = end_of(e, keyword);
    e->wake_tail = e->consumed + in_samples(e, LEAD);
    open_at(e, e->consumed);
    report(e, "wake", keyword);
}

static reading close_current(endpointer *e, bool to_the_end) {
    reading result = close_utterance(e->a, &e->current, to_the_end);
    if (e->mode == ATROS_ENDPOINTS_ONLY && result.accepted) result = rejected(result, "the speech was not decoded");
    if (!result.accepted || e->mode == ATROS_DRAFT_RESULTS) attach_audio(e->a, &e->current, &result);
    return result;
}

static void end_utterance(endpointer *e, bool to_the_end) {
    reading result = close_current(e, to_the_end);
    if (e->waker && !result.accepted) { /* unsure of being heard, the user may have said the wake phrase again */
        open_utterance(e->a, &e->second_try, e->waker, &e->buffer, e->current.start);
        advance_utterance(e->a, &e->second_try, e->now);
        reading keyword = close_utterance(e->a, &e->second_try, true);
        if (keyword.accepted) {
            wake_up(e, &keyword);
            return;
        }
    }
    if (result.accepted && e->state != BARGED_IN && e->mode == ATROS_FULL_RESULTS) report(e, "barge_in", &result);
    report(e, result.accepted ? "final" : "no_match", &result);
    rest(e);
}

static uint64_t guess_of(const reading *partial) {
    const command_meaning *first = partial->understood.commands.items;
    uint64_t guess = hash_text(hash_text(hash_text(0, partial->text), partial->understood.translation), first->intent);
    EACH(entity, slot, first->slots) guess = hash_text(hash_text(guess, slot->slot), slot->json);
    return guess;
}

static void report_partial(endpointer *e, const reading *partial) {
    double sure_seconds = 0;
    EACH(said_word, w, partial->words)
        if (accepts(e->bundle, w->confidence)) sure_seconds += w->end - w->start;
    if (e->state == IN_SPEECH && sure_seconds >= LEAST_WORDS && partial->confidence >= SURELY_SPEECH) {
        e->state = BARGED_IN;
        report(e, "barge_in", partial);
    }
    if (!*partial->text || guess_of(partial) == e->last_partial) return;
    e->last_partial = guess_of(partial);
    report(e, "partial", partial);
}

static void follow_speech(endpointer *e) {
    utterance *u = &e->current;
    double pause = pause_so_far(e);
    if (e->state == WAITING) {
        if (u->speech_length < in_samples(e, LEAST_SPEECH) || u->speech_end < e->wake_tail) {
            drop_if_noise(e, pause);
            return;
        }
        e->state = IN_SPEECH;
        report(e, "speech_start", NULL);
    }
    reading partial;
    if (e->mode != ATROS_ENDPOINTS_ONLY && read_partial(e->a, u, e->state == BARGED_IN, &partial))
        report_partial(e, &partial);
    if (e->options.push_to_talk) return;
    double pause_left = pause_that_ends(e) - pause;
    if (pause_left <= 0) {
        e->consumed = later(u->searched - in_samples(e, LEAD), u->speech_end);
        end_utterance(e, false);
    } else if (in_seconds(e, u->end - u->start) >= given_or(e->options.max_speech_timeout, LONGEST_SPEECH)) {
        e->consumed = e->now;
        end_utterance(e, true);
    } else {
        plan_step(e, pause_left);
    }
}

/* For a task that is itself keywords. */
static void report_keyword(endpointer *e, const reading *keyword) {
    open_at(e, end_of(e, keyword));
    rest(e);
    reopen_if_switched(e);
    report(e, "final", keyword);
}

static void spot_keywords(endpointer *e) {
    utterance *u = &e->current;
    reading keyword;
    if (read_partial(e->a, u, false, &keyword) && keyword.accepted)
        (e->state == ASLEEP ? wake_up : report_keyword)(e, &keyword);
    else if (u->end - u->start >= in_samples(e, LONGEST_SPOTTING))
        open_at(e, e->now - in_samples(e, LONGEST_KEYWORD));
    else if (pause_so_far(e) >= LOOK_BACK)
        drop_if_noise(e, pause_so_far(e));
}

void begin_listening(endpointer *e) {
    e->sound = sound_tracker_new(e->bundle->front_end.sample_rate);
    append_samples(e->a, &e->buffer.samples, NULL, NULL, 0, false);
    rest(e);
    plan_step(e, INFINITY);
    if (e->options.push_to_talk) open_at(e, 0);
}

void take_step(endpointer *e) {
    advance(e, e->step_end);
    plan_step(e, INFINITY);
    if (e->current.bundle) (e->current.bundle->spotting ? spot_keywords : follow_speech)(e);
    double patience = given_or(e->options.no_input_timeout, e->waker ? AFTER_WAKING : INFINITY);
    if (e->state == WAITING && in_seconds(e, e->now - e->waiting_since) >= patience) {
        report(e, "no_input", NULL);
        rest(e);
        reopen_if_switched(e);
    }
    forget_before(&e->buffer, e->current.bundle ? e->current.start : e->now - in_samples(e, KEPT));
}

void switch_task(endpointer *e, const atros_bundle *bundle, bool awake) {
    e->bundle = bundle;
    e->waiting_since = e->now;
    if (awake && e->state == ASLEEP) e->state = WAITING;
    reopen_if_switched(e);
}

reading finish_listening(endpointer *e) {
    advance(e, buffer_end(&e->buffer));
    if (e->current.bundle && e->state == ASLEEP) {
        reading keyword = close_utterance(e->a, &e->current, true);
        if (keyword.accepted) wake_up(e, &keyword);
        if (keyword.accepted) advance(e, buffer_end(&e->buffer));
    }
    if (!e->current.bundle) return (reading){.text = "", .reason = NO_SPEECH, .start = in_seconds(e, e->now)};
    reading result = close_current(e, true);
    bool has_words = *result.text && !same(result.reason, NO_SPEECH);
    if (has_words || e->state != WAITING) /* to end in silence is no failure to match */
        report(e, result.accepted ? "final" : "no_match", &result);
    return result;
}
