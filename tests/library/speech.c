#include "speech.h"

#include <math.h>
#include <string.h>

static const char LETTERS[] = "doremi";
static const double PITCHES[] = {300, 650, 1100, 1650, 2300, 3100}, PI = 3.14159265358979323846;

/* Nearly normal, with a deviation of 30. */
static double hiss(uint32_t *state) {
    double sum = -6;
    for (int i = 0; i < 12; i++) sum += (*state = *state * 1664525 + 1013904223) / 4294967296.0;
    return 30 * sum;
}

void sing(speech *song, const char *text, int rate) {
    uint32_t state = 0;
    for (song->count = 0; *text; text++) {
        const char *letter = strchr(LETTERS, *text);
        double pitch = letter ? PITCHES[letter - LETTERS] : 0;
        for (int i = 0; i < rate / 10 && song->count < MOST_SAMPLES; i++)
            song->samples[song->count++] = (int16_t)(8000 * sin(2 * PI * pitch * i / rate) + hiss(&state));
    }
}
