#include "meaning/decimals.h"

#include <math.h>

enum { MOST_PLACES = 18, MOST_EXPONENT = 300 };
static const int64_t LIMIT = 1000000000000000000; /* two such numbers can still be added */

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static decimal with_digit(decimal number, int digit) {
    number.is_too_long |= number.digits >= LIMIT / 10 || number.digits <= -LIMIT / 10;
    if (!number.is_too_long) number.digits = 10 * number.digits + digit;
    return number;
}

static decimal with_places(decimal number, int32_t places) {
    for (; number.places < places; number.places++) number = with_digit(number, 0);
    return number;
}

const char *read_decimal(const char *text, decimal *number) {
    int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    if (!is_digit(text[*text == '.'])) return NULL;
    *number = (decimal){0};
    for (; is_digit(*text); text++) *number = with_digit(*number, sign * (*text - '0'));
    for (text += *text == '.'; is_digit(*text); text++) {
        decimal longer = with_digit(*number, sign * (*text - '0'));
        if (!longer.is_too_long && longer.places++ < MOST_PLACES) *number = longer; /* a float holds no more */
    }
    if (*text == 'e' || *text == 'E') {
        char *end;
        long exponent = strtol(text + 1, &end, 10);
        if (end == text + 1 || exponent < -MOST_EXPONENT || exponent > MOST_EXPONENT) return NULL;
        number->places -= (int32_t)exponent;
        text = end;
    }
    *number = with_places(*number, 0);
    return text;
}

decimal decimal_sum(decimal first, decimal second) {
    first = with_places(first, second.places);
    second = with_places(second, first.places);
    int64_t digits = first.digits + second.digits;
    bool is_too_long = first.is_too_long || second.is_too_long || digits >= LIMIT || digits <= -LIMIT;
    return (decimal){is_too_long ? 0 : digits, first.places, is_too_long};
}

int64_t whole_part(decimal number) {
    for (; number.places; number.places--) number.digits /= 10;
    return number.digits;
}

double decimal_value(decimal number) { return (double)number.digits / pow(10, number.places); }

decimal nearest_decimal(double number) {
    if (!(fabs(number) < 1e15)) return (decimal){.is_too_long = true};
    int32_t places = 0;
    while (places < 15 && fabs(number) * pow(10, places) < 1e14) places++;
    return (decimal){(int64_t)rint(number * pow(10, places)), places, false};
}

const char *decimal_text(arena *a, decimal number) {
    for (; number.places && number.digits % 10 == 0; number.places--) number.digits /= 10;
    const char *digits = format(a, "%0*lld", (int)number.places + 1, llabs(number.digits));
    int whole = (int)strlen(digits) - number.places;
    return format(a, "%s%.*s%s%s", number.digits < 0 ? "-" : "", whole, digits, number.places ? "." : "",
                  digits + whole);
}
