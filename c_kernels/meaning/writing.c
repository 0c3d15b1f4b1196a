/* From the words of a path back to the sentence as its grammar writes it. */
#include "meaning/sentence.h"

typedef struct {
    int32_t place;    /* of its last word */
    const char *text; /* NULL where the pieces on either side have no space between them */
} piece;

typedef LIST(piece) pieces;

static void rewrite(arena *a, pieces *so_far, int32_t first, int32_t last, const char *text) {
    while (so_far->count && LAST(*so_far)->place >= first) so_far->count--;
    PUSH(a, *so_far, (piece){last - 1, text});
}

/* The value of the slot over those words, divided by a number; or NULL if it is no number. */
static const char *in_figures(arena *a, const meaning *m, int32_t first, int32_t last, const char *divisor_text) {
    decimal value, divisor;
    if (!read_decimal(divisor_text, &divisor)) fail_damaged(a);
    EACH(span, s, m->spans) {
        if (s->first != first || s->last != last) continue;
        if (s->kind != JSON || !read_decimal(s->value, &value)) return NULL;
        return decimal_text(a, divisor.digits ? nearest_decimal(decimal_value(value) / decimal_value(divisor)) : value);
    }
    return NULL;
}

static const char *joined_pieces(arena *a, pieces all) {
    text_buffer text = {0};
    bool is_glued = true;
    EACH(piece, p, all) {
        if (p->text && *p->text && !is_glued) add_text(a, &text, " ");
        if (p->text) add_text(a, &text, p->text);
        is_glued = !p->text || !text.count;
    }
    return buffer_text(&text);
}

const char *as_written(arena *a, const sentence *s, const meaning *m) {
    pieces all = {0};
    int32_t said = 0, opened = 0;
    EACH(symbol, next, s->outputs) {
        for (; said < next->place && said < s->words.count; said++)
            PUSH(a, all, (piece){said, s->words.items[said].text});
        const char *text = next->text;
        if (next->kind == OPEN) opened = next->place;
        if (next->kind == JOIN) PUSH(a, all, (piece){next->place - 1, NULL});
        if (next->kind == WRITTEN) {
            int32_t first = *text == ' ' ? (text++, opened) : next->place - take_integer(a, &text);
            rewrite(a, &all, first, next->place, text);
        }
        if (next->kind == FIGURES && (text = in_figures(a, m, opened, next->place, text)))
            rewrite(a, &all, opened, next->place, text);
    }
    for (; said < s->words.count; said++) PUSH(a, all, (piece){said, s->words.items[said].text});
    return joined_pieces(a, all);
}
