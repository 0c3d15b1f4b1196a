/* The little of Unicode that the run time needs. A whole table would be larger than the library. */
#include "base/text.h"

enum { RIGHT_QUOTATION_MARK = 0x2019 };

/* From `first` to `last`, every `step`th character is a capital, and its small letter lies `distance` further on. */
static const struct {
    int16_t first, last, step, distance;
} CAPITALS[] = {
    {'A', 'Z', 1, 32},     {0xC0, 0xD6, 1, 32},   {0xD8, 0xDE, 1, 32},   {0x100, 0x12E, 2, 1},  {0x132, 0x136, 2, 1},
    {0x139, 0x147, 2, 1},  {0x14A, 0x176, 2, 1},  {0x179, 0x17D, 2, 1},  {0x218, 0x21A, 2, 1},  {0x386, 0x386, 1, 38},
    {0x388, 0x38A, 1, 37}, {0x38C, 0x38C, 1, 64}, {0x38E, 0x38F, 1, 63}, {0x391, 0x3AB, 1, 32}, {0x400, 0x40F, 1, 80},
    {0x410, 0x42F, 1, 32}, {0x48A, 0x4BE, 2, 1},
};
enum { RANGES = sizeof CAPITALS / sizeof *CAPITALS };

size_t character_length(const char *text) {
    size_t length = 1;
    while (length < 4 && (text[length] & 0xC0) == 0x80) length++;
    return length;
}

static int32_t code_of(const char *text) {
    size_t length = character_length(text);
    int32_t code = (uint8_t)*text & (length == 1 ? 0xFF : 0x7F >> length);
    for (size_t i = 1; i < length; i++) code = code << 6 | (text[i] & 0x3F);
    return code;
}

static bool is_capital_in(int range, int32_t code) {
    int32_t offset = code - CAPITALS[range].first;
    return offset >= 0 && code <= CAPITALS[range].last && offset % CAPITALS[range].step == 0;
}

static int32_t small_letter(int32_t code) {
    for (int range = 0; range < RANGES; range++)
        if (is_capital_in(range, code)) return code + CAPITALS[range].distance;
    return code;
}

static bool is_capital(int32_t code) { return small_letter(code) != code; }

static bool is_small(int32_t code) {
    for (int range = 0; range < RANGES; range++)
        if (is_capital_in(range, code - CAPITALS[range].distance)) return true;
    return false;
}

/* Beyond ASCII, all is a letter but the blocks of punctuation and symbols. */
static bool is_letter_or_digit(int32_t code) {
    if (code < 0xC0) return is_capital(code) || is_small(code) || (code >= '0' && code <= '9');
    bool is_mark = (code >= 0x2000 && code < 0x2C00) || (code >= 0x3000 && code < 0x3005) ||
                   (code >= 0x3008 && code < 0x3021) || (code >= 0xFF00 && code < 0xFF10) || code == 0xFF1F;
    return !(is_mark || code == 0xD7 || code == 0xF7 || (code >= 0x1F000 && code < 0x20000));
}

static bool has(const char *text, bool (*test)(int32_t)) {
    for (; *text; text += character_length(text))
        if (test(code_of(text))) return true;
    return false;
}

const char *folded(arena *a, const char *text) {
    text_buffer result = {0};
    for (; *text; text += character_length(text)) {
        int32_t code = code_of(text), plain = code == RIGHT_QUOTATION_MARK ? '\'' : small_letter(code);
        if (plain == code)
            add_bytes(a, &result, text, character_length(text));
        else if (plain < 0x80)
            add_bytes(a, &result, (char[]){(char)plain}, 1);
        else
            add_bytes(a, &result, (char[]){(char)(0xC0 | plain >> 6), (char)(0x80 | (plain & 0x3F))}, 2);
    }
    return buffer_text(&result);
}

bool has_letter_or_digit(const char *text) { return has(text, is_letter_or_digit); }

bool is_lower_case(const char *text) { return has(text, is_small) && !has(text, is_capital); }

bool is_capitalised(const char *text) { return *text && is_capital(code_of(text)) && has(text, is_small); }
