/* Prints each event of the raw audio on standard input. After one utterance it goes from the first bundle to the second. */
#include <atros.h>
#include <stdio.h>
#include <string.h>

int main(int count, char **paths) {
    static short samples[1 << 16];
    if (count != 3) return 2;
    atros_bundle *first = atros_open(paths[1], NULL), *second = atros_open(paths[2], NULL);
    atros_stream *stream = atros_stream_new(first, 8000, NULL, NULL);
    for (size_t length = 1; length;) {
        length = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
        atros_stream_feed(stream, samples, length, ATROS_INT16);
        if (!length) atros_stream_finish(stream);
        for (const atros_event *event; (event = atros_stream_next(stream));) {
            printf("{\"kind\": \"%s\", \"result\": %s}\n", event->kind, event->result->json);
            if (!strcmp(event->kind, "final") && event->result->intent) atros_stream_switch(stream, second, false);
        }
    }
    return atros_stream_error(stream) != NULL;
}
