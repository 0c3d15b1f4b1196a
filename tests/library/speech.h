/* Speech for the sample models, as tests/stored/samples.py makes it: each letter is a tone. */
#ifndef SPEECH_H
#define SPEECH_H

#include <stddef.h>
#include <stdint.h>

enum { RATE = 8000, MOST_SAMPLES = 8 * RATE };

typedef struct {
    int16_t samples[MOST_SAMPLES];
    size_t count;
} speech;

/* A tenth of a second for each letter or space. */
void sing(speech *song, const char *text, int rate);

#endif
