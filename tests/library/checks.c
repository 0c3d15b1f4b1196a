/* Uses libatros as a program would: checks FOLDER [CHECK...]. The folder holds the stored samples of bundles.
 * It needs no Python, so that it can run under any sanitiser and on an emulated processor. */
#define _POSIX_C_SOURCE 200809L
#include <atros.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "allocations.h"
#include "speech.h"

#define EXPECT(claim) ((claim) ? (void)0 : give_up(#claim, __LINE__))

enum { THREADS = 4, ROUNDS = 3, LOG_BYTES = 1000 };
static const char *const PLAIN = "gaussian.bundle", *const WAKING = "neural.bundle"; /* it wakes at "ore rim" */
static speech scale, fast_scale, two_commands, woken_command;

static void give_up(const char *claim, int line) {
    fprintf(stderr, "checks.c:%d: it is not so that %s (failing allocation: %ld)\n", line, claim, failing_allocation);
    exit(1);
}

static bool same(const char *first, const char *second) { return first && !strcmp(first, second); }

static atros_bundle *opened(const char *path) {
    atros_error error;
    atros_bundle *bundle = atros_open(path, &error);
    if (!bundle) give_up(error.message, __LINE__);
    return bundle;
}

static atros_result *decoded(const atros_bundle *bundle, const speech *song, int rate, atros_error *error) {
    return atros_decode(bundle, song->samples, song->count, ATROS_INT16, rate, error);
}

static void expect_scale(atros_result *result) {
    EXPECT(result && result->accepted && !result->reason && same(result->text, "do re mi"));
    EXPECT(same(result->intent, "scale") && same(result->translation, "ut 2"));
    EXPECT(result->slot_count == 1 && same(result->slots->name, "note") && same(result->slots->value, "2"));
    EXPECT(result->word_count == 3 && same(result->words[1].word, "re") && fabs(result->words[1].start - 0.5) < 0.05);
    EXPECT(strstr(result->json, "\"slots\": {\"note\": 2}"));
    atros_result_free(result);
}

/* Adds the wake phrases and the ends of utterances to the log. */
static void log_events(atros_stream *stream, char *log) {
    for (const atros_event *event; (event = atros_stream_next(stream));)
        if (same(event->kind, "wake") || same(event->kind, "final") || same(event->kind, "no_match"))
            snprintf(log + strlen(log), LOG_BYTES - strlen(log), "%s: %s. ", event->kind, event->result->text);
}

/* Whether the stream gives these events, or else stops for lack of memory when an allocation is made to fail. */
static bool gives(atros_stream *stream, const speech *song, size_t chunk, const char *expected) {
    char log[LOG_BYTES] = "";
    for (size_t done = 0; done < song->count; done += chunk) {
        atros_stream_feed(stream, song->samples + done, song->count - done < chunk ? song->count - done : chunk, ATROS_INT16);
        log_events(stream, log);
    }
    atros_stream_finish(stream);
    log_events(stream, log);
    const char *cause = atros_stream_error(stream);
    bool is_right = cause ? failing_allocation && strstr(cause, "memory") : same(log, expected);
    if (!is_right) fprintf(stderr, "the stream gave: %s%s\n", log, cause ? cause : "");
    atros_stream_free(stream);
    return is_right;
}

static const char *const BOTH = "final: do re mi. final: mi dor. ", *const WOKEN = "wake: ore rim. final: mi dor. ";

static atros_stream *stream_of(const atros_bundle *bundle) { return atros_stream_new(bundle, RATE, NULL, NULL); }

static void recordings(void) {
    static float floats[MOST_SAMPLES];
    for (size_t i = 0; i < scale.count; i++) floats[i] = scale.samples[i] / 32768.f;
    for (int waking = 0; waking < 2; waking++) {
        atros_bundle *bundle = opened(waking ? WAKING : PLAIN);
        expect_scale(decoded(bundle, &scale, RATE, NULL));
        expect_scale(decoded(bundle, &fast_scale, 11025, NULL));
        expect_scale(atros_decode(bundle, floats, scale.count, ATROS_FLOAT, RATE, NULL));
        atros_result *nothing = atros_decode(bundle, NULL, 0, ATROS_INT16, RATE, NULL);
        EXPECT(nothing && !nothing->accepted && nothing->reason && !nothing->intent && same(nothing->text, ""));
        atros_result_free(nothing);
        atros_close(bundle);
    }
}

static void streams(void) {
    atros_bundle *plain = opened(PLAIN), *waking = opened(WAKING);
    for (size_t chunk = 7; chunk < 2 * MOST_SAMPLES; chunk *= 100) EXPECT(gives(stream_of(plain), &two_commands, chunk, BOTH));
    EXPECT(gives(stream_of(waking), &two_commands, 160, ""));
    EXPECT(gives(stream_of(waking), &woken_command, 160, WOKEN));

    atros_stream *stream = stream_of(waking);
    atros_stream_switch(stream, plain, true);
    EXPECT(gives(stream, &two_commands, 160, "final: do re mi. "));
    stream = atros_stream_new(plain, 11025, &(atros_stream_options){.push_to_talk = true}, NULL);
    EXPECT(gives(stream, &fast_scale, 160, "final: do re mi. "));

    stream = stream_of(plain); /* it is left in the middle of a word */
    atros_stream_feed(stream, scale.samples, scale.count / 2, ATROS_INT16);
    EXPECT(same(atros_stream_next(stream)->kind, "speech_start"));
    atros_stream_free(stream);
    atros_close(plain);
    atros_close(waking);
}

static void bytes(void) {
    static _Alignas(8) char file[1 << 17];
    FILE *source = fopen(PLAIN, "rb");
    EXPECT(source);
    size_t size = fread(file, 1, sizeof file - 1, source);
    fclose(source);
    atros_error error;
    atros_bundle *bundle = atros_open_memory(file, size, &error);
    EXPECT(bundle);
    expect_scale(decoded(bundle, &scale, RATE, NULL));
    atros_close(bundle);
    EXPECT(!atros_open_memory(NULL, 0, &error) && strstr(error.message, "not an atros bundle"));
    EXPECT(!atros_open_memory(file, size - 1, &error) && strstr(error.message, "shorter"));
    EXPECT(!atros_open_memory(file, size + 1, &error) && strstr(error.message, "longer"));
    file[size / 2] ^= 1;
    EXPECT(!atros_open_memory(file, size, &error) && strstr(error.message, "checksum"));
    file[8] = 9;
    EXPECT(!atros_open_memory(file, size, &error) && strstr(error.message, "has format 9 and this atros reads up to"));
    EXPECT(!atros_open_memory(memmove(file + 1, file, size), size, &error) && strstr(error.message, "aligned"));
}

static void errors(void) {
    atros_error error;
    EXPECT(!atros_open("missing", &error) && strstr(error.message, "missing: no such file"));
    EXPECT(!atros_open(".", &error) && strstr(error.message, "folder"));
    EXPECT(!atros_open("task.yaml", &error) && strstr(error.message, "task.yaml: this is not an atros bundle"));
    EXPECT(!atros_open(NULL, NULL));

    atros_bundle *bundle = opened(PLAIN);
    EXPECT(!decoded(bundle, &scale, 16, &error) && strstr(error.message, "sample rate"));
    EXPECT(!atros_decode(bundle, (float[]){NAN}, 1, ATROS_FLOAT, RATE, &error) && strstr(error.message, "not a number"));
    EXPECT(!atros_decode(bundle, scale.samples, 1, (atros_format)7, RATE, &error) && strstr(error.message, "format"));
    EXPECT(!atros_stream_new(bundle, -1, NULL, &error) && strstr(error.message, "sample rate"));
    atros_stream_options options = {.complete_timeout = -1};
    EXPECT(!atros_stream_new(bundle, RATE, &options, &error) && strstr(error.message, "timeout"));

    atros_stream *stream = stream_of(bundle);
    atros_stream_finish(stream);
    EXPECT(!atros_stream_next(stream) && !atros_stream_error(stream));
    atros_stream_feed(stream, scale.samples, 1, ATROS_INT16);
    EXPECT(!atros_stream_next(stream) && strstr(atros_stream_error(stream), "finished"));
    atros_stream_free(stream);
    expect_scale(decoded(bundle, &scale, RATE, NULL));
    atros_close(bundle);
    atros_result_free(NULL), atros_stream_free(NULL), atros_close(NULL);
}

static void null_and_negative_arguments(void) {
    atros_error error;
    EXPECT(!atros_open(NULL, &error) && same(error.message, "the path is NULL or empty"));
    EXPECT(!atros_open_memory(NULL, 1000, &error) && strstr(error.message, "not an atros bundle"));
    EXPECT(!decoded(NULL, &scale, RATE, &error) && strstr(error.message, "bundle is NULL"));
    EXPECT(!atros_stream_new(NULL, RATE, NULL, &error) && strstr(error.message, "bundle is NULL"));

    atros_bundle *bundle = opened(PLAIN);
    const struct {
        const void *samples;
        size_t count;
        const char *cause;
    } mistakes[] = {{NULL, 1, "samples are NULL"},
                    {scale.samples, SIZE_MAX, "negative"},
                    {scale.samples, SIZE_MAX / 4, "negative"}};
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        EXPECT(!atros_decode(bundle, mistakes[i].samples, mistakes[i].count, ATROS_INT16, RATE, &error));
        EXPECT(strstr(error.message, mistakes[i].cause));
        atros_stream *stream = stream_of(bundle);
        atros_stream_feed(stream, mistakes[i].samples, mistakes[i].count, ATROS_INT16);
        EXPECT(same(atros_stream_error(stream), error.message));
        atros_stream_free(stream);
    }
    atros_stream *stream = stream_of(bundle);
    atros_stream_switch(stream, NULL, false);
    EXPECT(!atros_stream_next(stream) && strstr(atros_stream_error(stream), "bundle is NULL"));
    atros_stream_free(stream);

    atros_stream_feed(NULL, scale.samples, 1, ATROS_INT16);
    atros_stream_switch(NULL, bundle, false);
    atros_stream_finish(NULL);
    EXPECT(!atros_stream_next(NULL) && strstr(atros_stream_error(NULL), "stream is NULL"));
    atros_close(bundle);
}

static void *use_both(void *shared) {
    atros_bundle **bundles = shared;
    for (int round = 0; round < ROUNDS; round++) {
        expect_scale(decoded(bundles[round % 2], &scale, RATE, NULL));
        EXPECT(gives(stream_of(bundles[0]), &two_commands, 800, BOTH));
        EXPECT(gives(stream_of(bundles[1]), &woken_command, 800, WOKEN));
    }
    return NULL;
}

static void threads(void) {
    atros_bundle *bundles[] = {opened(PLAIN), opened(WAKING)};
    pthread_t workers[THREADS];
    for (int i = 0; i < THREADS; i++) EXPECT(!pthread_create(&workers[i], NULL, use_both, bundles));
    for (int i = 0; i < THREADS; i++) EXPECT(!pthread_join(workers[i], NULL));
    atros_close(bundles[0]);
    atros_close(bundles[1]);
}

/* Each call gives the right answer or says that memory ran out, and the bundle still works afterwards. */
static void use_with_one_failure(bool waking) {
    atros_error error = {""};
    atros_bundle *bundle = atros_open(waking ? WAKING : PLAIN, &error);
    atros_result *result = bundle ? decoded(bundle, &fast_scale, 11025, &error) : NULL;
    if (result) expect_scale(result);
    atros_stream *stream = result ? atros_stream_new(bundle, RATE, NULL, &error) : NULL;
    EXPECT(stream ? gives(stream, waking ? &woken_command : &two_commands, 800, waking ? WOKEN : BOTH)
                  : strstr(error.message, "memory") != NULL);
    if (bundle && allocations_asked >= failing_allocation) expect_scale(decoded(bundle, &scale, RATE, NULL));
    atros_close(bundle);
    EXPECT(allocations_held == 0);
}

/* Later allocations mostly repeat earlier ones, so ever fewer of them are tried. */
static void fail_allocations(double share_skipped) {
    for (int waking = 0; waking < 2; waking++) {
        int tried = 0;
        for (failing_allocation = 0; !tried || allocations_asked >= failing_allocation; tried++) {
            allocations_asked = 0;
            failing_allocation += 1 + (long)(share_skipped * (double)failing_allocation);
            use_with_one_failure(waking);
        }
        printf("%d of %ld allocations were made to fail\n", tried - 1, allocations_asked);
        EXPECT(tried > 50);
    }
    failing_allocation = 0;
}

static void lack_of_memory(void) { fail_allocations(getenv("FAIL_EVERY_ALLOCATION") ? 0 : 0.02); }

static const struct {
    const char *name;
    void (*run)(void);
} CHECKS[] = {{"recordings", recordings}, {"streams", streams}, {"bytes", bytes},
              {"errors", errors},         {"threads", threads}, {"lack_of_memory", lack_of_memory},
              {"arguments", null_and_negative_arguments}};

static void run_checks(const char *name) {
    int count = 0;
    for (size_t i = 0; i < sizeof CHECKS / sizeof *CHECKS; i++) {
        if (name && !same(name, CHECKS[i].name)) continue;
        CHECKS[i].run();
        EXPECT(allocations_held == 0);
        printf("%s passed\n", CHECKS[i].name);
        count++;
    }
    EXPECT(count);
}

int main(int count, char **arguments) {
    EXPECT(count > 1 && !chdir(arguments[1]));
    sing(&scale, "  do re mi  ", RATE);
    sing(&fast_scale, "  do re mi  ", 11025);
    sing(&two_commands, "   do re mi         mi dor  ", RATE);
    sing(&woken_command, "   ore rim      mi dor  ", RATE);
    if (count == 2) run_checks(NULL);
    for (int i = 2; i < count; i++) run_checks(arguments[i]);
    return 0;
}
