/* How the symbols inside a slot add up to its value. */
#include "base/json.h"
#include "meaning/meaning.h"

enum { HALF_DAY = 720, DAY = 1440 }; /* minutes */

/* The hours that a date's part of the day can give to a time. There are at most twelve, and 24 is midnight. */
static const struct {
    const char *name;
    int first, last;
} PARTS_OF_THE_DAY[] = {
    {"morning", 1, 11}, {"afternoon", 12, 21}, {"evening", 16, 24}, {"night", 17, 28}, {"tonight", 17, 28},
};

static int minutes_into(decimal minutes, int period) { return (int)((whole_part(minutes) % period + period) % period); }

/* From YYYYMMDD to ISO 8601, which writes --MM-DD where there is no year and ---DD for a day alone. */
static const char *date_text(arena *a, decimal total, const char *unit) {
    long long number = whole_part(total), year = number / 10000, month = number / 100 % 100, day = number % 100;
    if (*unit) return format(a, "in %lld %s%s", number, unit, number == 1 ? "" : "s");
    return format(a, "%s-%s-%02lld", year ? format(a, "%04lld", year) : "-", month ? format(a, "%02lld", month) : "",
                  day);
}

static void settle(arena *a, span *s, decimal total) {
    int minutes = minutes_into(total, DAY);
    s->has_total = true;
    s->total = total;
    s->kind = same(s->form, "") || same(s->form, "money") ? JSON : STRING;
    if (same(s->form, ""))
        s->value = decimal_text(a, total);
    else if (same(s->form, "time"))
        s->value = format(a, "%02d:%02d", minutes / 60, minutes % 60);
    else if (same(s->form, "unpadded time"))
        s->value = format(a, "%d:%02d", minutes / 60, minutes % 60);
    else if (same(s->form, "date"))
        s->value = date_text(a, total, s->unit);
    else if (same(s->form, "money"))
        s->value = format(a, "{\"amount\": %s, \"currency\": %s}", decimal_text(a, total),
                          json_string(a, *s->unit ? s->unit : NULL));
    else
        fail_damaged(a);
}

static const char *characters_so_far(arena *a, const span *s) {
    return s->kind == OWN_WORDS ? "" : s->kind == SUM ? decimal_text(a, s->total) : s->value;
}

static void set_string(span *s, const char *text) {
    s->kind = STRING;
    s->value = text;
}

static void set_json(arena *a, span *s, const char *json) {
    const char *text = json_unquoted(a, json);
    if (!is_json(json)) fail_damaged(a);
    s->kind = text ? STRING : same(json, "null") ? OWN_WORDS : JSON;
    s->value = text ? text : json;
}

static void add_number(arena *a, span *s, const char *text) {
    decimal term;
    const char *end = read_decimal(text, &term);
    if (!end || *end) fail_damaged(a);
    s->total = s->kind == SUM ? decimal_sum(s->total, term) : term;
    s->kind = SUM;
}

static const char *laid_out(arena *a, const char *characters, const char *layout) {
    text_buffer text = {0};
    for (; *layout; layout++) {
        size_t taken = *layout == '_' && *characters ? character_length(characters) : 0;
        add_bytes(a, &text, *layout == '_' ? characters : layout, *layout == '_' ? taken : 1);
        characters += taken;
    }
    return buffer_text(&text);
}

/* A letter stands for two digits, from 10 for A, as in an ISIN. */
static bool passes_luhn(const char *text) {
    size_t sum = 0, place = 0;
    for (size_t i = strlen(text); i--;) {
        int small = text[i] | 0x20;
        bool is_letter = small >= 'a' && small <= 'z', is_digit = text[i] >= '0' && text[i] <= '9';
        int number = is_letter ? small - 'a' + 10 : text[i] - '0';
        for (int digits = 2 * is_letter + is_digit; digits; digits--, number /= 10) {
            size_t term = (size_t)(number % 10) * (1 + place++ % 2);
            sum += term / 10 + term % 10;
        }
    }
    return sum % 10 == 0;
}

void take_value_symbol(arena *a, span *s, symbol taken) {
    switch (taken.kind) {
    case FREE: s->is_free = true; break;
    case VALUE: set_json(a, s, taken.text); break;
    case ADD: add_number(a, s, taken.text); break;
    case APPEND_TEXT: set_string(s, format(a, "%s%s", characters_so_far(a, s), taken.text)); break;
    case LAYOUT: set_string(s, laid_out(a, characters_so_far(a, s), taken.text)); break;
    case UNIT: s->unit = taken.text; break;
    case DOUBT: s->ambiguous = true; break;
    case CHECK:
        if (!same(taken.text, "luhn")) fail_damaged(a);
        if (!passes_luhn(characters_so_far(a, s))) s->failed_check = "that fails the Luhn check";
        break;
    case CLOSE:
        s->is_open = false;
        s->last = taken.place;
        s->form = taken.text;
        if (s->kind == SUM) settle(a, s, s->total);
    }
}

const char *value_json(arena *a, const span *s) {
    return s->kind == OWN_WORDS ? "null" : s->kind == STRING ? json_string(a, s->value) : s->value;
}

static bool is_date(const span *s) { return same(s->form, "date"); }

static bool is_within(const span *date, int hour) {
    if (date->kind != STRING) return false;
    const char *space = strrchr(date->value, ' '), *last_word = space ? space + 1 : date->value;
    for (size_t i = 0; i < sizeof PARTS_OF_THE_DAY / sizeof *PARTS_OF_THE_DAY; i++)
        if (same(last_word, PARTS_OF_THE_DAY[i].name))
            return hour >= PARTS_OF_THE_DAY[i].first && hour <= PARTS_OF_THE_DAY[i].last;
    return false;
}

/* One slot's time is never put before another's: "tomorrow morning from nine to five" does not end at dawn. */
static void settle_times(arena *a, const span *date, span *first, span *end) {
    LIST(const span *) settled = {0};
    for (span *time = first; time < end; time++) {
        if (!(ends_with(time->form, "time") && time->ambiguous && time->has_total)) continue;
        int64_t earliest = 0;
        EACH(const span *, other, settled)
            if (!same((*other)->slot, time->slot) && (*other)->total.digits > earliest)
                earliest = (*other)->total.digits;
        for (int minutes = minutes_into(time->total, HALF_DAY); minutes < 3 * HALF_DAY; minutes += HALF_DAY) {
            if (!is_within(date, minutes / 60) || minutes < earliest) continue;
            settle(a, time, (decimal){.digits = minutes});
            time->ambiguous = false;
            PUSH(a, settled, time);
        }
    }
}

void reconcile_times(arena *a, span *spans, int32_t count) {
    span *end = spans + count, *first = spans;
    while (first < end && !is_date(first) && !ends_with(first->form, "time")) first++;
    bool dates_lead = first < end && is_date(first); /* or each follows its times: "at eight tomorrow evening" */
    for (span *date = first; date < end; date++) {
        if (!is_date(date)) continue;
        span *next_date = date + 1;
        while (next_date < end && !is_date(next_date)) next_date++;
        settle_times(a, date, dates_lead ? date + 1 : first, dates_lead ? next_date : date);
        first = date + 1;
    }
}
