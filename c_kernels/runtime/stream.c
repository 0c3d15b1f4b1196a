/* A stream takes audio at once, and decodes it as its events are asked for. Its first failure stops it for good. */
#include "runtime/endpointer.h"

struct atros_stream {
    endpointer listener;
    atros_resampler *resampler;
    int32_t events_given;
    bool has_ended, has_failed;
    const atros_result *last_result;
};

static void check_rate(arena *a, const atros_bundle *own, const atros_bundle *other) {
    int ours = own->front_end.sample_rate, theirs = other->front_end.sample_rate;
    if (ours != theirs)
        fail(a, format(a, "this stream's model is for %d Hz and the other for %d; start a new stream", ours, theirs));
}

static bool prepare(atros_stream *s, int sample_rate) {
    endpointer *e = &s->listener;
    if (setjmp(e->a->escape)) return false;
    check_bundle(e->a, e->bundle);
    if (!e->waker) e->waker = e->bundle->wake;
    const atros_stream_options *o = &e->options;
    if (!(o->complete_timeout >= 0 && o->incomplete_timeout >= 0 && o->no_input_timeout >= 0 &&
          o->max_speech_timeout >= 0))
        fail(e->a, "a timeout is negative or not a number; give seconds, or zero for the default");
    if (e->waker) check_rate(e->a, e->bundle, e->waker);
    s->resampler = resampler_for(e->a, e->bundle, sample_rate);
    begin_listening(e);
    return true;
}

atros_stream *atros_waking_stream_new(const atros_bundle *bundle, const atros_bundle *wake, int sample_rate,
                                      const atros_stream_options *options, atros_error *error) {
    arena *a = arena_new();
    atros_stream *s = a ? calloc(1, sizeof *s) : NULL;
    if (!s) return give_up(a, error);
    s->listener.a = a;
    s->listener.bundle = bundle;
    s->listener.waker = wake;
    if (options) s->listener.options = *options;
    if (prepare(s, sample_rate)) return s;
    report_error(error, cause_of_failure(a));
    atros_stream_free(s);
    return NULL;
}

atros_stream *atros_stream_new(const atros_bundle *bundle, int sample_rate, const atros_stream_options *options,
                               atros_error *error) {
    return atros_waking_stream_new(bundle, NULL, sample_rate, options, error);
}

void atros_stream_free(atros_stream *s) {
    if (!s) return;
    pipeline_free(&s->listener.current.pipeline);
    pipeline_free(&s->listener.second_try.pipeline);
    free(s->listener.buffer.samples.items);
    arena_free(s->listener.a);
    atros_resampler_free(s->resampler);
    free(s);
}

static arena *still_open(atros_stream *s) {
    if (s->has_ended) fail(s->listener.a, "this stream is finished; start a new one");
    return s->listener.a;
}

void atros_stream_feed(atros_stream *s, const void *samples, size_t count, atros_format format) {
    if (!s) return;
    if (setjmp(s->listener.a->escape)) s->has_failed = true;
    if (s->has_failed) return;
    check_samples(still_open(s), samples, count, format);
    append_raw_samples(s->listener.a, &s->listener.buffer.samples, s->resampler, samples, count, format);
}

void atros_stream_feed_scaled(atros_stream *s, const float *samples, size_t count) {
    if (setjmp(s->listener.a->escape)) s->has_failed = true;
    if (!s->has_failed) append_samples(still_open(s), &s->listener.buffer.samples, s->resampler, samples, count, false);
}

void atros_stream_finish(atros_stream *s) {
    if (s) s->has_ended = true;
}

void atros_stream_switch(atros_stream *s, const atros_bundle *bundle, bool awake) {
    if (!s) return;
    if (setjmp(s->listener.a->escape)) s->has_failed = true;
    if (s->has_failed) return;
    check_bundle(still_open(s), bundle);
    check_rate(s->listener.a, s->listener.bundle, bundle);
    switch_task(&s->listener, bundle, awake);
}

void atros_stream_set_mode(atros_stream *s, atros_stream_mode mode) { s->listener.mode = mode; }

bool atros_stream_has_work(const atros_stream *s) {
    return s->events_given < s->listener.events.count || step_is_due(&s->listener) || s->has_ended || s->has_failed;
}

static void finish(atros_stream *s) {
    endpointer *e = &s->listener;
    append_samples(e->a, &e->buffer.samples, s->resampler, NULL, 0, true);
    reading last = finish_listening(e);
    s->last_result = &report_of(e->a, &last)->result;
}

static const atros_event *next_event(atros_stream *s) {
    endpointer *e = &s->listener;
    while (s->events_given == e->events.count && !s->last_result) {
        arena_clear(e->a);
        e->events.count = e->events.capacity = s->events_given = 0;
        if (step_is_due(e))
            take_step(e);
        else if (s->has_ended)
            finish(s);
        else
            break;
    }
    return s->events_given < e->events.count ? &e->events.items[s->events_given++] : NULL;
}

const atros_event *atros_stream_next(atros_stream *s) {
    if (!s) return NULL;
    if (setjmp(s->listener.a->escape)) s->has_failed = true;
    return s->has_failed ? NULL : next_event(s);
}

const atros_result *atros_stream_last_result(const atros_stream *s) { return s->last_result; }

const char *atros_stream_error(const atros_stream *s) {
    if (!s) return "the stream is NULL; see the error of atros_stream_new";
    return s->has_failed ? cause_of_failure(s->listener.a) : NULL;
}
