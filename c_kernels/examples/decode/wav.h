#ifndef WAV_H
#define WAV_H

#include <atros.h>

typedef struct {
    void *memory; /* for the caller to free, even after a failure */
    const void *samples;
    atros_format format;
    size_t count;
    int rate;
} recording;

/* Returns NULL, or why the file cannot be read. */
const char *read_wav(const char *path, recording *audio);

#endif
