#include "meaning/meaning.h"

static translation_part target_of(arena *a, symbol s) {
    translation_part part = {.kind = s.kind, .text = ""};
    if (s.kind == COPY) {
        PUSH(a, part.sources, s.place);
        return part;
    }
    const char *space = s.text + strcspn(s.text, " ");
    while (s.text < space) PUSH(a, part.sources, s.place - take_integer(a, &s.text));
    part.text = space + (*space == ' ');
    return part;
}

static void add_part(arena *a, meaning *m, span *open, symbol s) {
    translation_part part = {.kind = s.kind, .text = s.text};
    if (s.kind == SKIP) part.skipped = take_integer(a, &part.text);
    if (s.kind == TARGET || s.kind == COPY) part = target_of(a, s);
    translation_parts *parts = open && s.kind != SKIP && s.kind != PLACE ? &open->translation : &m->translation;
    PUSH(a, *parts, part);
}

static void begin_span(arena *a, meaning *m, symbol s) {
    span begun = {.slot = s.text, .first = s.place, .last = s.place + 1, .unit = "", .form = ""};
    if (s.kind == OPEN) {
        begun.is_open = true;
        begun.command = m->intents.count - 1;
    }
    PUSH(a, m->spans, begun);
}

static double price_of(arena *a, const char *text) {
    decimal price;
    if (!read_decimal(text, &price)) fail_damaged(a);
    return decimal_value(price);
}

/* `unclosed` has the places of the open spans, the innermost last. */
static void take_symbol(arena *a, meaning *m, integers *unclosed, symbol s) {
    span *latest = LAST(m->spans), *open = unclosed->count ? &m->spans.items[*LAST(*unclosed)] : NULL;
    switch (s.kind) {
    case TARGET:
    case COPY:
    case PLACE:
    case SKIP: add_part(a, m, open, s); break;
    case INTENT: *LAST(m->intents) = s.text; break;
    case NEXT: PUSH(a, m->intents, NULL); break;
    case PRICE: m->price *= price_of(a, s.text); break;
    case LABEL: PUSH(a, m->labels, s.text); break;
    case REFUSE: m->refusal = *s.text ? s.text : NULL; break;
    case OBJECTION: m->objection = s.text; break;
    case BEGIN_TAG: begin_span(a, m, s); break;
    case INSIDE_TAG:
        if (latest && latest->last == s.place && same(latest->slot, s.text))
            latest->last++;
        else
            begin_span(a, m, s);
        break;
    case OPEN:
        PUSH(a, *unclosed, m->spans.count);
        begin_span(a, m, s);
        break;
    default:
        if (open) take_value_symbol(a, open, s);
        if (open && !open->is_open) unclosed->count--;
    }
}

static void finish_spans(arena *a, meaning *m) {
    int32_t kept = 0;
    EACH(span, s, m->spans) {
        if (s->is_open) continue;
        if (s->is_free && s->first == s->last) m->refusal = format(a, "no words were heard for '%s'", s->slot);
        if (s->total.is_too_long) m->refusal = "the number has too many digits";
        if (!m->failed_check) m->failed_check = s->failed_check;
        m->spans.items[kept++] = *s;
    }
    m->spans.count = kept;
    if (!m->refusal) m->refusal = m->failed_check;
    for (int32_t first = 0, last = 0; first < kept; first = last) {
        while (last < kept && m->spans.items[last].command == m->spans.items[first].command) last++;
        reconcile_times(a, m->spans.items + first, last - first);
    }
}

meaning interpret(arena *a, symbols outputs) {
    meaning m = {.price = 1};
    integers unclosed = {0};
    PUSH(a, m.intents, NULL);
    EACH(symbol, s, outputs) take_symbol(a, &m, &unclosed, *s);
    finish_spans(a, &m);
    return m;
}
