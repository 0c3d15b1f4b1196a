#ifndef WAV_H
#define WAV_H

#include <stddef.h>

typedef struct {
    float *samples; /* mono, from -1 to 1; the caller frees them */
    size_t count;
    int rate;
} recording;

/* Returns NULL, or why the file cannot be read. */
const char *read_wav(const char *path, recording *audio);

#endif
