/* Reads a WAV file of integers or floats, and mixes its channels. */
#include "wav.h"

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { INTEGERS = 1, FLOATS = 3, EXTENSIBLE = 0xFFFE };
enum { RIFF_HEADER = 12, CHUNK_HEADER = 8, PLAIN_FORMAT = 16, EXTENDED_FORMAT = 40 };
enum { UNKNOWN_LENGTH = 0x7FFF0000 }; /* a program that writes to a pipe states this or more */

typedef struct {
    int coding, channels, width; /* the bytes of one sample */
} layout;

static uint64_t little_endian(const uint8_t *bytes, int width) {
    uint64_t number = 0;
    while (width--) number = number << 8 | bytes[width];
    return number;
}

static float sample_at(const uint8_t *bytes, layout l) {
    union { uint64_t bits; double value; } wide = {little_endian(bytes, l.width)};
    union { uint32_t bits; float value; } narrow = {(uint32_t)wide.bits};
    if (l.coding == FLOATS) return l.width == 8 ? (float)wide.value : narrow.value;
    if (l.width == 1) return (*bytes - 128) / 128.f;
    return (float)(int32_t)(narrow.bits << (32 - 8 * l.width)) / 2147483648.f;
}

/* Two channels that are out of phase would cancel in the mix. Their slopes are compared, to leave out hum and offset.
 */
static bool are_opposed(const uint8_t *data, size_t count, layout l) {
    double sums = 0, differences = 0;
    for (size_t i = 1; l.channels == 2 && i < count; i++, data += 2 * l.width) {
        double left = sample_at(data + 2 * l.width, l) - sample_at(data, l);
        double right = sample_at(data + 3 * l.width, l) - sample_at(data + l.width, l);
        sums += (left + right) * (left + right);
        differences += (left - right) * (left - right);
    }
    return differences > 9 * sums; /* a correlation below -0.8 */
}

static const char *mix(const uint8_t *data, size_t size, layout l, recording *audio) {
    bool is_known =
        l.coding == FLOATS ? l.width == 4 || l.width == 8 : l.coding == INTEGERS && l.width >= 1 && l.width <= 4;
    if (!is_known) return "its samples are not plain integers or floats; convert it with atros convert";
    audio->count = size / (size_t)(l.channels * l.width);
    if (l.coding == INTEGERS && l.width == 2 && l.channels == 1) { /* the usual kind needs no copy */
        audio->samples = data;
        return NULL;
    }
    float *mixed = calloc(audio->count + 1, sizeof(float));
    if (!mixed) return strerror(ENOMEM);
    float second_sign = are_opposed(data, audio->count, l) ? -1.f : 1.f;
    for (float *sample = mixed; sample < mixed + audio->count; sample++) {
        for (int channel = 0; channel < l.channels; channel++, data += l.width)
            *sample += sample_at(data, l) * (channel == 1 ? second_sign : 1);
        *sample /= (float)l.channels;
    }
    free(audio->memory);
    audio->samples = audio->memory = mixed;
    audio->format = ATROS_FLOAT;
    return NULL;
}

static layout read_format(const uint8_t *format, size_t size, int *rate) {
    layout l = {.coding = (int)little_endian(format, 2), .channels = (int)little_endian(format + 2, 2)};
    if (l.coding == EXTENSIBLE && size >= EXTENDED_FORMAT) l.coding = (int)little_endian(format + 24, 2);
    if (l.channels) l.width = (int)little_endian(format + 12, 2) / l.channels;
    *rate = (int)little_endian(format + 4, 4);
    return l;
}

/* A recorder that was stopped leaves too small a length, so what follows it is audio unless it is a chunk or a tag. */
static bool is_audio(const uint8_t *bytes, size_t size) {
    if (size < CHUNK_HEADER || !memcmp(bytes, "ID3", 3) || !memcmp(bytes, "TAG", 3)) return false;
    for (int i = 0; i < 4; i++)
        if (bytes[i] < ' ' || bytes[i] > '~') return true;
    return little_endian(bytes + 4, 4) > size;
}

static const char *parse(const uint8_t *bytes, size_t size, recording *audio) {
    if (!size) return "the file is empty; copy or record it again";
    if (size < RIFF_HEADER || (memcmp(bytes, "RIFF", 4) && memcmp(bytes, "RF64", 4)) || memcmp(bytes + 8, "WAVE", 4))
        return "this is not a WAV file; convert it with atros convert";
    layout l = {0};
    for (size_t at = RIFF_HEADER; at + CHUNK_HEADER <= size;) {
        const uint8_t *name = bytes + at, *body = name + CHUNK_HEADER;
        size_t length = (size_t)little_endian(name + 4, 4), left = size - at - CHUNK_HEADER;
        bool is_data = !memcmp(name, "data", 4);
        if (length > left && !(is_data && length >= UNKNOWN_LENGTH)) break;
        size_t padded = length + length % 2;
        if (is_data && (length > left || (padded < left && is_audio(body + padded, left - padded)))) length = left;
        if (is_data) return mix(body, length, l, audio);
        if (!memcmp(name, "fmt ", 4) && length >= PLAIN_FORMAT) l = read_format(body, length, &audio->rate);
        at += CHUNK_HEADER + padded;
    }
    return "the file is cut short; copy it again";
}

/* The file may be a pipe, whose size is not known. */
static const char *read_all(FILE *file, uint8_t **bytes, size_t *size) {
    for (size_t room = 1 << 16; !feof(file); room *= 2) {
        uint8_t *larger = realloc(*bytes, room);
        if (!larger) return strerror(ENOMEM);
        *bytes = larger;
        *size += fread(larger + *size, 1, room - *size, file);
        if (ferror(file)) return strerror(errno);
    }
    return NULL;
}

const char *read_wav(const char *path, recording *audio) {
    *audio = (recording){.format = ATROS_INT16};
    FILE *file = fopen(path, "rb");
    if (!file) return strerror(errno);
    uint8_t *bytes = NULL;
    size_t size = 0;
    const char *cause = read_all(file, &bytes, &size);
    audio->memory = bytes;
    if (!cause) cause = parse(bytes, size, audio);
    fclose(file);
    return cause;
}
