/* Opens a bundle. Its structs are made in an arena, and point into the file. */
#include <stdio.h>

#include "bundle/file.h"
#include "frontend/features.h"

enum { MOST_ALTERNATIVES = 1000, MOST_LEVELS = 2 };

static atros_training read_training(section s) {
    return (atros_training){
        .translates = read_flag(s, "translates"),
        .delays_output = read_flag(s, "delays_output"),
        .has_calls = read_flag(s, "has_calls"),
        .levels_without_context = read_integer(s, "levels_without_context", 1, MOST_LEVELS),
        .novelty = read_number(s, "novelty", 0, MOST_MAGNITUDE),
        .source_negations = read_strings(s, "source_negations"),
        .target_negations = read_strings(s, "target_negations"),
    };
}

static atros_semantics read_semantics(section s) {
    return (atros_semantics){
        .grammar = read_transducer(part(s, "grammar")),
        .ranked = OPTIONAL(atros_transducer, s, "ranked", read_transducer(part(s, "ranked"))),
        .reparses = true,
        .training = OPTIONAL(atros_training, s, "training", read_training(part(s, "training"))),
        .max_commands = read_integer(s, "max_commands", 1, INT32_MAX),
        .no_may_negate_any_value = read_flag(s, "no_may_negate_any_value"),
        .negations = read_strings(s, "negations"),
        .conditionals = read_strings(s, "conditionals"),
        .goal_prepositions = read_strings(s, "goal_prepositions"),
        .tens = read_strings(s, "tens"),
        .units = read_strings(s, "units"),
    };
}

static atros_competitors read_competitors(section s, int32_t labels) {
    atros_competitors c = {read_strings(s, "negations"), read_strings(s, "said"), read_strings(s, "sounds"), NULL};
    check(s, "sounds", c.sounds.count == c.said.count);
    c.labels = read_integers(s, "labels", c.said.count, 0, labels - 1);
    return c;
}

static atros_calibration read_calibration(section s) {
    return (atros_calibration){
        .word = read_doubles(s, "word", 3),
        .speech = read_doubles(s, "speech", 3),
        .keyword = read_doubles(s, "keyword", 2),
        .voice = read_doubles(s, "voice", 2),
        .dictation = read_doubles(s, "dictation", 5),
        .local = read_doubles(s, "local", 4),
        .overall = read_doubles(s, "overall", 4),
        .posterior_scale = read_number(s, "posterior_scale", 1e-300, 100),
    };
}

static void read_acoustics(section s, atros_bundle *b) {
    b->front_end = read_front_end(part(s, "front_end"));
    int32_t dimension = feature_dimension(&b->front_end);
    b->network = OPTIONAL(atros_tdnn, s, "network", read_tdnn(part(s, "network"), dimension));
    b->skipping = read_skipping(part(s, "skipping"), dimension);
    if (b->network) dimension = b->network->phones + b->network->first_output[b->network->phones];
    b->space = OPTIONAL(atros_search_space, s, "space", read_search_space(part(s, "space"), dimension));
    check(s, "space", b->space);
    b->frame_seconds = read_number(s, "frame_seconds", 0.0005, 1);
    b->phones = read_strings(s, "phones");
    check(s, "phones", b->phones.count == b->space->network.hmms.phones);
    check(s, "network", !b->network || b->network->phones == b->phones.count);
    b->calibration = read_calibration(part(s, "calibration"));
}

static void release_pool(void *pool) { atros_pool_free(pool); }

static atros_bundle *read_bundle(section s) {
    arena *a = s.file->a;
    atros_bundle *b = NEW(a, atros_bundle, 1);
    read_acoustics(s, b);
    b->semantics = read_semantics(part(s, "semantics"));
    b->competitors = read_competitors(part(s, "competitors"), b->space->network.transducer.words.count);
    b->rescorer = OPTIONAL(atros_transducer, s, "rescorer", read_transducer(part(s, "rescorer")));
    b->sensitivity = read_number(s, "sensitivity", 0, 1);
    b->nbest = read_integer(s, "nbest", 0, MOST_ALTERNATIVES);
    b->words_only = read_flag(s, "words_only");
    b->by_meaning = read_flag(s, "by_meaning");
    b->is_dictation = read_flag(s, "is_dictation");
    b->may_run_on = read_flag(s, "may_run_on");
    b->spotting = read_flag(s, "spotting");
    b->lists_phones = read_flag(s, "lists_phones");
    b->pool = arena_own(a, atros_pool_new(), release_pool);
    return b;
}

static atros_bundle *open_bundle(arena *a, const char *path, const void *bytes, size_t size) {
    if (path) bytes = map_file(a, path, &size);
    section all = open_sections(a, bytes, size);
    atros_bundle *b = read_bundle(all);
    b->wake = has(all, "wake") ? read_bundle(part(all, "wake")) : NULL;
    check(all, "wake", !b->wake || b->wake->spotting);
    b->memory = a;
    return b;
}

static atros_bundle *try_to_open(const char *path, const void *bytes, size_t size, atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (!setjmp(a->escape)) return open_bundle(a, path, bytes, size);
    const char *name = path ? path : "";
    if (error) snprintf(error->message, sizeof error->message, "%s%s%s", name, *name ? ": " : "", cause_of_failure(a));
    arena_free(a);
    return NULL;
}

atros_bundle *atros_open(const char *path, atros_error *error) { return try_to_open(path ? path : "", NULL, 0, error); }

atros_bundle *atros_open_memory(const void *bytes, size_t size, atros_error *error) {
    return try_to_open(NULL, bytes, size, error);
}

void atros_close(atros_bundle *bundle) {
    if (bundle) arena_free(bundle->memory);
}
