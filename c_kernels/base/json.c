#include "base/json.h"

#include <math.h>
#include <stdio.h>

enum { DEEPEST = 200 };
static const char ESCAPED[] = "\"\\\b\f\n\r\t", ESCAPES[] = "\"\\bfnrt";

const char *json_string(arena *a, const char *text) {
    if (!text) return "null";
    text_buffer json = {0};
    add_text(a, &json, "\"");
    for (; *text; text++) {
        const char *special = strchr(ESCAPED, *text);
        if (special)
            add_bytes(a, &json, (char[]){'\\', ESCAPES[special - ESCAPED]}, 2);
        else if ((uint8_t)*text < ' ' || *text == 0x7F)
            add_text(a, &json, format(a, "\\u%04x", (unsigned)*text));
        else
            add_bytes(a, &json, text, 1);
    }
    add_text(a, &json, "\"");
    return json.items;
}

const char *json_number(arena *a, double number) {
    if (!isfinite(number)) return "null";
    char text[40];
    for (int digits = 15; digits <= 17; digits++) { /* the fewest that lose nothing */
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number) break;
    }
    size_t whole = strspn(text, "-0123456789");
    if (text[whole] == 'e') return copied(a, text, strlen(text));
    const char *fraction = text + whole + strcspn(text + whole, "0123456789"); /* past the locale's point or comma */
    return format(a, "%.*s.%s", (int)whole, text, *fraction ? fraction : "0");
}

const char *json_list(arena *a, texts items) { return format(a, "[%s]", joined(a, items, ", ")); }

/* Tasks are compiled with only ASCII's control characters written as numbers. */
const char *json_unquoted(arena *a, const char *json) {
    if (*json != '"') return NULL;
    text_buffer text = {0};
    for (json++; *json != '"'; json++) {
        const char *escape = *json == '\\' && json[1] ? strchr(ESCAPES, json[1]) : NULL;
        if (escape) {
            add_bytes(a, &text, &ESCAPED[escape - ESCAPES], 1);
            json++;
        } else if (starts_with(json, "\\u00") && strspn(json + 4, "0123456789abcdef") >= 2) {
            char code = (char)strtol((char[]){json[4], json[5], 0}, NULL, 16);
            if (code <= 0) return NULL;
            add_bytes(a, &text, &code, 1);
            json += 5;
        } else if (*json && *json != '\\') {
            add_bytes(a, &text, json, 1);
        } else {
            return NULL;
        }
    }
    return json[1] ? NULL : buffer_text(&text);
}

static const char *past_spaces(const char *text) { return text + strspn(text, " \t\n\r"); }

static const char *past_string(const char *text) {
    if (*text != '"') return NULL;
    for (text++; *text != '"'; text += *text == '\\' && text[1] ? 2 : 1)
        if ((uint8_t)*text < ' ') return NULL;
    return text + 1;
}

/* Returns NULL unless the brackets and quotes match, which keeps a value inside its place in a result. */
static const char *past_value(const char *text, int depth) {
    text = past_spaces(text);
    if (*text == '"') return past_string(text);
    if (*text != '[' && *text != '{') {
        size_t length = strspn(text, "0123456789+-.EINaefilnrstuy"); /* numbers and the few words */
        return length ? text + length : NULL;
    }
    char closer = *text == '[' ? ']' : '}';
    if (*past_spaces(text + 1) == closer) return past_spaces(text + 1) + 1;
    do {
        text = depth < DEEPEST ? past_value(text + 1, depth + 1) : NULL;
        if (text) text = past_spaces(text);
    } while (text && (*text == ',' || (*text == ':' && closer == '}')));
    return text && *text == closer ? text + 1 : NULL;
}

bool is_json(const char *text) {
    text = past_value(text, 0);
    return text && !*past_spaces(text);
}
