/* Exact decimal numbers, so that "point one" and "point two" add up to 0.3. */
#ifndef ATROS_DECIMALS_H
#define ATROS_DECIMALS_H

#include "base/text.h"

typedef struct {
    int64_t digits;
    int32_t places;    /* of those, after the point */
    bool is_too_long; /* it has lost digits, and must not be used */
} decimal;

/* Returns where the number ends, or NULL if the text does not begin with one. */
const char *read_decimal(const char *text, decimal *number);
decimal decimal_sum(decimal first, decimal second);
int64_t whole_part(decimal number);
double decimal_value(decimal number);
decimal nearest_decimal(double number);
const char *decimal_text(arena *a, decimal number); /* with no zeros after the last digit of a fraction */

#endif
