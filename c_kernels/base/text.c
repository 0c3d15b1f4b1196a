#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

void add_bytes(arena *a, text_buffer *buffer, const char *bytes, size_t count) {
    size_t needed = (size_t)buffer->count + count + 1;
    if (needed > (size_t)buffer->capacity) {
        char *moved = NEW(a, char, 2 * needed);
        if (buffer->count) memcpy(moved, buffer->items, (size_t)buffer->count);
        buffer->items = moved;
        buffer->capacity = (int32_t)(2 * needed);
    }
    memcpy(buffer->items + buffer->count, bytes, count);
    buffer->count += (int32_t)count;
}

void add_text(arena *a, text_buffer *buffer, const char *text) { add_bytes(a, buffer, text, strlen(text)); }

const char *buffer_text(const text_buffer *buffer) { return buffer->items ? buffer->items : ""; }

const char *copied(arena *a, const char *bytes, size_t count) { return memcpy(NEW(a, char, count + 1), bytes, count); }

const char *format(arena *a, const char *pattern, ...) {
    va_list values;
    va_start(values, pattern);
    int length = vsnprintf(NULL, 0, pattern, values);
    va_end(values);
    need(a, length >= 0);
    char *text = NEW(a, char, (size_t)length + 1);
    va_start(values, pattern);
    vsnprintf(text, (size_t)length + 1, pattern, values);
    va_end(values);
    return text;
}

const char *joined(arena *a, texts parts, const char *separator) {
    text_buffer whole = {0};
    for (int32_t i = 0; i < parts.count; i++) {
        if (i) add_text(a, &whole, separator);
        add_text(a, &whole, parts.items[i]);
    }
    return buffer_text(&whole);
}

texts split(arena *a, const char *text, char separator) {
    texts parts = {0};
    while (*text) {
        size_t length = strcspn(text, (char[]){separator, 0});
        if (length) PUSH(a, parts, copied(a, text, length));
        text += length ? length : 1;
    }
    return parts;
}

bool same(const char *first, const char *second) { return first && second ? !strcmp(first, second) : first == second; }

bool starts_with(const char *text, const char *prefix) { return !strncmp(text, prefix, strlen(prefix)); }

bool ends_with(const char *text, const char *suffix) {
    size_t whole = strlen(text), part = strlen(suffix);
    return whole >= part && same(text + whole - part, suffix);
}

bool is_among(const char *text, texts list) {
    for (int32_t i = 0; i < list.count; i++)
        if (same(text, list.items[i])) return true;
    return false;
}

bool is_in(const char *text, const atros_strings *list) {
    for (int32_t i = 0; i < list->count; i++)
        if (same(text, string_at(list, i))) return true;
    return false;
}

/* FNV-1a. With 64 bits, equal hashes can stand for equal texts. */
uint64_t hash_bytes(uint64_t so_far, const void *bytes, size_t count) {
    so_far ^= 0xCBF29CE484222325u;
    for (size_t i = 0; i < count; i++) so_far = (so_far ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3u;
    return so_far;
}

uint64_t hash_text(uint64_t so_far, const char *text) {
    return text ? hash_bytes(so_far, text, strlen(text) + 1) : hash_bytes(so_far, "\xFF", 1);
}
