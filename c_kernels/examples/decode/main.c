/* atros-decode prints a line of JSON for each WAV file, or for each utterance of the raw audio on standard input. */
#include <atros.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wav.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#define SEPARATORS "/\\"
#else
#define SEPARATORS "/"
#endif

static const char USAGE[] =
    "usage: atros-decode BUNDLE WAV...\n"
    "       atros-decode BUNDLE - [--rate HZ]   for raw mono 16-bit audio, by default at 16000 Hz\n";

static void print_escaped(const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        printf(*c < ' ' || *c == '"' || *c == '\\' ? "\\u%04x" : "%c", *c);
}

static void print_result(const char *id, const atros_result *result) {
    printf("{\"id\": \"");
    print_escaped(id);
    printf("\", %s\n", result->json + 1); /* after its opening brace */
    fflush(stdout);
}

static void print_error(const char *id, const char *path, const char *cause) {
    fprintf(stderr, "error: %s: %s\n", path, cause);
    printf("{\"id\": \"");
    print_escaped(id);
    printf("\", \"error\": \"");
    print_escaped(path);
    printf(": ");
    print_escaped(cause);
    printf("\"}\n");
    fflush(stdout);
}

/* The file's name, without its folder and suffix. */
static void copy_stem(char *stem, size_t room, const char *path) {
    while (strpbrk(path, SEPARATORS)) path = strpbrk(path, SEPARATORS) + 1;
    snprintf(stem, room, "%s", path);
    char *dot = strrchr(stem, '.');
    if (dot && dot != stem && dot[1]) *dot = '\0';
}

static bool decode_recording(const atros_bundle *bundle, const char *id, const char *path, recording audio) {
    atros_error error;
    atros_result *result = atros_decode(bundle, audio.samples, audio.count, audio.format, audio.rate, &error);
    if (!result) {
        print_error(id, path, error.message);
        return false;
    }
    print_result(id, result);
    atros_result_free(result);
    return true;
}

static bool decode_file(const atros_bundle *bundle, const char *path) {
    char id[1024];
    copy_stem(id, sizeof id, path);
    recording audio;
    const char *cause = read_wav(path, &audio);
    if (cause) print_error(id, path, cause);
    bool succeeded = !cause && decode_recording(bundle, id, path, audio);
    free(audio.memory);
    return succeeded;
}

static void print_utterances(atros_stream *stream, int *count) {
    for (const atros_event *event; (event = atros_stream_next(stream));) {
        if (strcmp(event->kind, "final") && strcmp(event->kind, "no_match")) continue;
        char id[32] = "stdin";
        if (++*count > 1) snprintf(id, sizeof id, "stdin-%d", *count);
        print_result(id, event->result);
    }
}

/* A file's header or compressed bytes would be heard as sound, and its samples at the wrong rate. */
static const char *objection_to(const void *first_four_bytes) {
    static const char OTHER_FORMATS[][5] = {"RIFX", "riff", "fLaC",  "OggS",  "FORM",  "caff",
                                            ".snd", "NIST", "ID3\2", "ID3\3", "ID3\4", "\x1a\x45\xdf\xa3"};
    if (!memcmp(first_four_bytes, "RIFF", 4) || !memcmp(first_four_bytes, "RF64", 4))
        return "this is a WAV file; name it, or pipe raw audio";
    for (size_t i = 0; i < sizeof OTHER_FORMATS / sizeof *OTHER_FORMATS; i++)
        if (!memcmp(first_four_bytes, OTHER_FORMATS[i], 4))
            return "this is an audio file with a header; convert it with atros convert, or pipe raw audio";
    return NULL;
}

/* Returns NULL, or why it stopped early. */
static const char *follow_input(atros_stream *stream, int *utterances) {
    int16_t samples[256];
    size_t count = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
    const char *objection = count >= 2 ? objection_to(samples) : NULL;
    if (objection) return objection;
    while (count && !atros_stream_error(stream)) {
        atros_stream_feed(stream, samples, count, ATROS_INT16);
        print_utterances(stream, utterances);
        count = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
    }
    atros_stream_finish(stream);
    print_utterances(stream, utterances);
    return ferror(stdin) ? "it cannot be read" : atros_stream_error(stream);
}

static bool decode_input(const atros_bundle *bundle, int rate) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    atros_error error;
    int utterances = 0;
    atros_stream *stream = atros_stream_new(bundle, rate, NULL, &error);
    const char *cause = stream ? follow_input(stream, &utterances) : error.message;
    if (cause) print_error("stdin", "<stdin>", cause);
    bool succeeded = !cause;
    atros_stream_free(stream);
    if (succeeded && !utterances) /* like a file, it gives at least one result */
        return decode_recording(bundle, "stdin", "<stdin>", (recording){.rate = rate});
    return succeeded;
}

static bool has_option(int count, char **arguments) {
    for (int i = 1; i < count; i++)
        if (!strcmp(arguments[i], "-") || !strncmp(arguments[i], "--", 2)) return true;
    return false;
}

int main(int count, char **arguments) {
    bool is_live = count > 2 && !strcmp(arguments[2], "-");
    int rate = 16000;
    char surplus;
    bool has_rate =
        count == 5 && !strcmp(arguments[3], "--rate") && sscanf(arguments[4], "%9d%c", &rate, &surplus) == 1;
    if (count < 3 || (is_live ? count > 3 && !has_rate : has_option(count, arguments))) {
        fputs(USAGE, stderr);
        return 2;
    }
    atros_error error;
    atros_bundle *bundle = atros_open(arguments[1], &error);
    if (!bundle) {
        fprintf(stderr, "error: %s\n", error.message);
        return 1;
    }
    bool succeeded = !is_live || decode_input(bundle, rate);
    for (int i = 2; !is_live && i < count; i++) succeeded &= decode_file(bundle, arguments[i]);
    atros_close(bundle);
    if (ferror(stdout)) fputs("error: the results could not be written\n", stderr);
    return !succeeded || ferror(stdout);
}
