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

/* Returns NULL, or why it stopped early. */
static const char *follow_input(atros_stream *stream, int *utterances) {
    int16_t samples[256];
    size_t count = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
    if (count >= 2 && !memcmp(samples, "RIFF", 4)) return "this is a WAV file; name it, or pipe raw audio";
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

int main(int count, char **arguments) {
    bool is_live = count > 2 && !strcmp(arguments[2], "-");
    int rate = 16000;
    char surplus;
    bool has_rate =
        count == 5 && !strcmp(arguments[3], "--rate") && sscanf(arguments[4], "%9d%c", &rate, &surplus) == 1;
    if (count < 3 || (is_live && count > 3 && !has_rate)) {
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
    return !succeeded || ferror(stdout);
}
