/* Damages bundles, mends their checksums, and decodes with those that still open: damage FIRST_SEED LIMIT BUNDLE...
 *
 * LIMIT is a number of seeds, or of seconds as in "40s". A crash or a hang names its seed and bundle.
 * It follows the manual's account of the format, and shares no code with the reader. */
#define _POSIX_C_SOURCE 200809L
#include <atros.h>
#include <math.h>
#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "speech.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define ANY(array) ((array)[below(COUNT(array))])

enum { GAP = 256, MOST_BYTES = 1 << 24, HANG_SECONDS = 20 };

typedef struct {
    char magic[8];
    uint32_t version, checksum;
    uint64_t size;
    uint32_t entries, unused;
} header;

typedef struct {
    char name[76], type[4];
    uint64_t offset, count;
} entry;

typedef struct {
    header header;
    entry entries[];
} file;

static const double EXTREMES[] = {0, 1, -1, 2, -2, 0.5, 3, 8, 16, 64, 100, 1000, 32767, 65536, 192000, 2147483647, 1e-300,
                                  1e-45, 1e-14, 1e4, -1e4, 9e8, -9e8, 9e29, -9e29, 3e38, INFINITY, -INFINITY, NAN};
static const char SIGNS[] = "\0\t\n\x1f !\"#$%&'()*+,-./019:;<=>?@BIW[\\]^_`e{|}~\x80\xc3\xe2\xf0\xff";
static const char *const SONGS[] = {"  do re mi  ", "  mi dor mi  ", "  ore rim  do do  ", "  re mi ore  ", "  do dim re ",
                                    " do re id mi dor ", " do re mo do "}; /* "id" is "and", and "mo" is "no" */

static uint64_t state;
static char attempt[4096]; /* what to say of a crash */

static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static size_t width_of(const entry *e) { return (size_t)(e->type[1] - '0'); }
static size_t directory_end(const file *f) { return sizeof *f + f->header.entries * sizeof(entry); }
static char *items_of(file *f, const entry *e) { return (char *)f + e->offset; }

/* Each array gets a place of its own, with a gap on each side that the sanitiser can guard. */
static file *spread_out(const char *path) {
    file *packed = malloc(MOST_BYTES), *spread = calloc(2, MOST_BYTES);
    FILE *source = fopen(path, "rb");
    if (!source || fread(packed, 1, MOST_BYTES, source) != packed->header.size) {
        fprintf(stderr, "%s is not a small bundle\n", path);
        exit(1);
    }
    fclose(source);
    size_t size = directory_end(packed);
    memcpy(spread, packed, size);
    for (entry *e = spread->entries; e < spread->entries + spread->header.entries; e++) {
        const char *items = items_of(packed, e);
        e->offset = size / 8 * 8 + GAP;
        memcpy(items_of(spread, e), items, e->count * width_of(e));
        size = e->offset + e->count * width_of(e);
    }
    spread->header.size = size + GAP;
    free(packed);
    return spread;
}

static double get(const char *items, const entry *e, size_t i) {
    if (*e->type == 'f') return width_of(e) == 8 ? ((const double *)items)[i] : ((const float *)items)[i];
    return width_of(e) == 4 ? ((const int32_t *)items)[i] : width_of(e) == 2 ? ((const int16_t *)items)[i] : items[i];
}

static void set(char *items, const entry *e, size_t i, double value) {
    int32_t whole = fabs(value) <= INT32_MAX ? (int32_t)value : INT32_MIN;
    if (*e->type != 'f')
        memcpy(items + i * width_of(e), &whole, width_of(e));
    else if (width_of(e) == 8)
        ((double *)items)[i] = value;
    else
        ((float *)items)[i] = (float)value;
}

/* Most values are near those that the array has, since those get past the checks. */
static void damage_items(char *items, const entry *e) {
    size_t place = below(e->count);
    double old = get(items, e, place), other = get(items, e, below(e->count)), extreme = ANY(EXTREMES);
    double sign = ANY(SIGNS), values[] = {old + 1, old - 1, old * 2, old / 2, !old, other, other, extreme, extreme, -1};
    double value = width_of(e) == 1 && below(2) ? sign : ANY(values);
    size_t end = below(5) ? place + 1 : e->count;
    for (size_t i = end == e->count && below(2) ? 0 : place; i < end; i++) set(items, e, i, value);
}

/* A whole part goes missing, as an optional one may. */
static void remove_part(file *f, entry example) {
    char *dot = below(2) ? strchr(example.name, '.') : strrchr(example.name, '.');
    size_t length = dot ? (size_t)(dot - example.name) + 1 : sizeof example.name;
    for (entry *e = f->entries; e < f->entries + f->header.entries; e++)
        if (!strncmp(e->name, example.name, length)) *e->name = '?';
}

static void damage_entry(file *f, entry *e) {
    const entry *other = &f->entries[below(f->header.entries)];
    uint64_t vast[] = {UINT64_MAX, UINT64_MAX - 7, UINT64_MAX / 4 + 2, INT32_MAX, f->header.size / 8 * 8};
    switch (below(9)) {
    case 0: e->count += below(2) ? 1 : UINT64_MAX; break;
    case 1: e->count = below(2) ? e->count / 2 : 0; break;
    case 2: e->count = ANY(vast); break;
    case 3: e->offset = ANY(vast); break;
    case 4: e->offset = other->offset, e->count = other->count, memmove(e->type, other->type, sizeof e->type); break;
    case 5: ((char *)e)[below(offsetof(entry, offset))] = ANY(SIGNS); break;
    case 6: memset(e->name, 'x', sizeof e->name); break;
    case 7: remove_part(f, *e); break;
    default: e->count = below(e->count % 1000 + 1);
    }
}

/* A task has few arrays beside a model, though far more code reads them. */
static size_t choose_entry(const file *f) {
    const char *parts[] = {"", "", "", "semantics.", "transducer.", "outputs.", "competitors.", "pronunciations."};
    const char *part = ANY(parts);
    size_t index = below(f->header.entries);
    for (int tries = 0; tries < 200 && !strstr(f->entries[index].name, part); tries++) index = below(f->header.entries);
    return index;
}

static void damage(file *f, const file *whole) {
    for (size_t left = 1 + below(2) * below(4); left; left--) {
        size_t index = choose_entry(whole);
        const entry *e = &whole->entries[index];
        snprintf(attempt + strlen(attempt), sizeof attempt - strlen(attempt), " %s", e->name);
        if (e->count && below(6))
            damage_items(items_of(f, e), e);
        else
            damage_entry(f, &f->entries[index]);
    }
    if (!below(200)) f->header.entries = (uint32_t)below(2 * f->header.entries) << below(2) * 16;
}

static void mend_checksum(file *f) {
    uint64_t low = 1, high = 0;
    for (size_t i = offsetof(header, size); i < f->header.size; i++) high += low += ((uint8_t *)f)[i];
    f->header.checksum = (uint32_t)(high % 65521 << 16 | low % 65521);
}

/* Without this, a read past one array would land unseen in the next. */
static void guard_gaps(file *f) {
    size_t size = f->header.size, start = directory_end(f);
    ASAN_POISON_MEMORY_REGION((char *)f + start, size - start);
    for (const entry *e = f->entries; e < f->entries + f->header.entries; e++)
        if (e->offset < size && e->count < size && width_of(e) <= 8 && e->count * width_of(e) <= size - e->offset)
            ASAN_UNPOISON_MEMORY_REGION(items_of(f, e), e->count * width_of(e));
}

static volatile size_t letters_read;

static void read_result(const atros_result *result) {
    letters_read += strlen(result->text) + strlen(result->json) + (result->accepted || !result->reason ? 0 : strlen(result->reason));
    for (size_t i = 0; i < result->word_count; i++) letters_read += strlen(result->words[i].word);
    for (size_t i = 0; i < result->slot_count; i++) letters_read += strlen(result->slots[i].name) + strlen(result->slots[i].value);
}

static void use(const atros_bundle *bundle, const speech *song) {
    atros_result *result = atros_decode(bundle, song->samples, song->count, ATROS_INT16, RATE, NULL);
    if (result) read_result(result);
    atros_result_free(result);
    atros_stream *stream = atros_stream_new(bundle, RATE, &(atros_stream_options){.complete_timeout = 0.15}, NULL);
    if (!stream) return;
    atros_stream_feed(stream, song->samples, song->count, ATROS_INT16);
    atros_stream_finish(stream);
    for (const atros_event *event; (event = atros_stream_next(stream));) read_result(event->result);
    atros_stream_free(stream);
}

/* Returns whether it opened. */
static bool try_seed(const file *whole, const char *path, long seed, const speech *songs) {
    state = (uint64_t)seed * 0x9E3779B97F4A7C15u;
    snprintf(attempt, sizeof attempt, "to see this again, run: damage %ld 1 %s\nit damaged:", seed, path);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = HANG_SECONDS}, NULL);
    file *f = memcpy(malloc(whole->header.size), whole, whole->header.size);
    damage(f, whole);
    mend_checksum(f);
    atros_error error = {""};
    atros_bundle *bundle = atros_open_memory(f, f->header.size, &error);
    if (!bundle && !*error.message) abort();
    if (bundle) guard_gaps(f);
    if (bundle) use(bundle, &songs[below(COUNT(SONGS))]);
    atros_close(bundle);
    free(f);
    return !*error.message;
}

static void report_attempt(int signal) {
    fprintf(stderr, "%s\n%s\n", signal == SIGPROF ? "it hangs" : "it crashed", attempt);
    _exit(1);
}

const char *__asan_default_options(void) { return "abort_on_error=1:allocator_may_return_null=1:max_allocation_size_mb=1000"; }
const char *__ubsan_default_options(void) { return "abort_on_error=1:print_stacktrace=1"; }

int main(int count, char **arguments) {
    if (count < 4) return fputs("usage: damage FIRST_SEED LIMIT BUNDLE...\n", stderr), 2;
    char *unit;
    long first = atol(arguments[1]), limit = strtol(arguments[2], &unit, 10);
    static speech songs[COUNT(SONGS)];
    for (size_t i = 0; i < COUNT(SONGS); i++) sing(&songs[i], SONGS[i], RATE);
    signal(SIGABRT, report_attempt);
    signal(SIGPROF, report_attempt);
    for (int i = 3; i < count; i++) {
        file *whole = spread_out(arguments[i]);
        long tried = 0, opened = 0;
        for (time_t started = time(NULL); *unit ? (time(NULL) - started) * (count - 3) < limit : tried < limit; tried++)
            opened += try_seed(whole, arguments[i], first + tried, songs);
        printf("%s: %ld of %ld damaged copies opened\n", arguments[i], opened, tried);
        fflush(stdout);
        free(whole);
        if (tried > 20 && (!opened || opened == tried)) return fputs("the damage tests nothing\n", stderr), 1;
    }
    return 0;
}
