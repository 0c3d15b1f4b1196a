/* UTF-8 strings in an arena. Nothing here depends on the locale of the host program. */
#ifndef ATROS_TEXT_H
#define ATROS_TEXT_H

#include "base/arena.h"

typedef LIST(char) text_buffer;
typedef LIST(const char *) texts;

void add_bytes(arena *a, text_buffer *buffer, const char *bytes, size_t count);
void add_text(arena *a, text_buffer *buffer, const char *text);
const char *buffer_text(const text_buffer *buffer);

const char *copied(arena *a, const char *bytes, size_t count);
#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
const char *format(arena *a, const char *pattern, ...);
const char *joined(arena *a, texts parts, const char *separator);
texts split(arena *a, const char *text, char separator); /* without empty parts */

bool same(const char *first, const char *second); /* either may be NULL */
bool starts_with(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);
bool is_among(const char *text, texts list);
bool is_in(const char *text, const atros_strings *list);
uint64_t hash_bytes(uint64_t so_far, const void *bytes, size_t count);
uint64_t hash_text(uint64_t so_far, const char *text);

static inline const char *string_at(const atros_strings *list, int32_t i) { return list->text + list->starts[i]; }

/* These know the capitals of the Latin, Greek and Cyrillic alphabets. */
size_t character_length(const char *text);
const char *folded(arena *a, const char *text); /* in lower case, and with plain apostrophes */
bool has_letter_or_digit(const char *text);
bool is_lower_case(const char *text);  /* it has small letters, and no capitals */
bool is_capitalised(const char *text); /* it begins with a capital, and has small letters */

#endif
