/* Looks words up in a dictionary for Python, whose own strings make a large vocabulary slow to start. */
#include <string.h>

#include "base/text.h"

static int32_t find_string(const atros_strings *sorted, const char *text) {
    for (int32_t low = 0, high = sorted->count; low < high;) {
        int32_t middle = low + (high - low) / 2;
        int order = strcmp(text, string_at(sorted, middle));
        if (!order) return middle;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return sorted->count;
}

void atros_find_strings(const atros_strings *sorted, const atros_strings *keys, int32_t *places) {
    for (int32_t i = 0; i < keys->count; i++) places[i] = find_string(sorted, string_at(keys, i));
}
