/* Puts a result together from the words and the meaning of one path. */
#include "results/reading.h"

#include "base/json.h"

const char atros_ambiguous[] = "these words have more than one meaning";

entity entity_of(arena *a, said_words words, const span *s) {
    said_words own = words_of_span(words, s);
    entity e = {s->slot, text_of(a, own), .start = NAN, .end = NAN, .confidence = 1, .ambiguous = s->ambiguous};
    if (own.count) e.start = own.items->start, e.end = LAST(own)->end;
    EACH(said_word, w, own)
        e.confidence = s->is_free ? e.confidence * w->confidence : fmin(e.confidence, w->confidence);
    e.confidence = rounded(e.confidence);
    if (s->kind != OWN_WORDS) {
        e.value = s->value;
        e.json = value_json(a, s);
    } else if (same(e.text, WILDCARD) && !isnan(e.start)) {
        e.value = e.json = format(a, "{\"start\": %s, \"end\": %s}", json_number(a, e.start), json_number(a, e.end));
    } else {
        e.value = e.text;
        e.json = json_string(a, e.text);
    }
    return e;
}

/* If a slot is said more than once, the last value counts. */
static void fill_slot(arena *a, entities *slots, entity filled) {
    EACH(entity, known, *slots)
        if (same(known->slot, filled.slot)) {
            *known = filled;
            return;
        }
    PUSH(a, *slots, filled);
}

reading reading_of(arena *a, said_words words, const meaning *m, bool accepted) {
    understanding understood = {.labels = m->labels};
    EACH(const char *, intent, m->intents) PUSH(a, understood.commands, (command_meaning){.intent = *intent});
    EACH(span, s, m->spans) {
        entity e = entity_of(a, words, s);
        EACH(span, other, m->spans) e.is_free |= other->is_free && same(other->slot, s->slot);
        if (*e.text || *e.value) fill_slot(a, &understood.commands.items[s->command].slots, e);
        if (*e.text) PUSH(a, understood.entities, e);
    }
    translate(a, words, m, accepted, &understood);
    return (reading){text_of(a, words), .accepted = accepted, .confidence = 1, .words = words,
                     .understood = understood};
}

reading rejected(reading r, const char *reason) {
    r.accepted = false;
    r.reason = reason;
    r.understood = (understanding){.translation = NULL};
    return r;
}

reading reading_or_refusal(arena *a, said_words words, const meaning *m, const char *reason, double confidence) {
    reading r = reading_of(a, words, m, true);
    if (!reason) reason = m->refusal ? m->refusal : m->objection;
    r.confidence = reason ? 0 : confidence;
    return reason ? rejected(r, reason) : r;
}
