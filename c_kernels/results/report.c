/* A result as programs get it: a struct, and JSON with the fields of `Result.to_dict`. */
#include "base/json.h"
#include "results/reading.h"

/* The fields of an object, in the order given. */
static void add_field(arena *a, texts *fields, const char *name, const char *json) {
    text_buffer field = {0};
    add_text(a, &field, json_string(a, name));
    add_text(a, &field, ": ");
    add_text(a, &field, json);
    PUSH(a, *fields, field.items);
}

static const char *json_object(arena *a, texts fields) { return format(a, "{%s}", joined(a, fields, ", ")); }

static const char *json_strings(arena *a, texts all) {
    texts items = {0};
    EACH(const char *, text, all) PUSH(a, items, json_string(a, *text));
    return json_list(a, items);
}

static const char *json_times(arena *a, double start, double end) {
    return format(a, "\"start\": %s, \"end\": %s", json_number(a, start), json_number(a, end));
}

static const char *words_json(arena *a, said_words words) {
    texts items = {0};
    EACH(said_word, w, words) {
        texts phones = {0};
        EACH(timed_phone, p, w->phones)
            PUSH(a, phones, format(a, "{\"phone\": %s, %s}", json_string(a, p->name), json_times(a, p->start, p->end)));
        PUSH(a, items, format(a, "{\"word\": %s, %s, \"confidence\": %s%s}", json_string(a, w->text),
                              json_times(a, w->start, w->end), json_number(a, w->confidence),
                              phones.count ? format(a, ", \"phones\": %s", json_list(a, phones)) : ""));
    }
    return json_list(a, items);
}

static const char *slots_json(arena *a, entities slots) {
    texts fields = {0};
    EACH(entity, e, slots) add_field(a, &fields, e->slot, e->json);
    return json_object(a, fields);
}

static const char *entities_json(arena *a, entities all) {
    texts items = {0};
    EACH(entity, e, all)
        PUSH(a, items,
             format(a, "{\"slot\": %s, \"text\": %s, \"value\": %s, %s, \"confidence\": %s, \"ambiguous\": %s}",
                    json_string(a, e->slot), json_string(a, e->text), e->json, json_times(a, e->start, e->end),
                    json_number(a, e->confidence), json_flag(e->ambiguous)));
    return json_list(a, items);
}

static const char *commands_json(arena *a, const understanding *u) {
    texts items = {0};
    EACH(command_meaning, c, u->commands)
        if ((c->intent && *c->intent) || c->slots.count)
            PUSH(a, items,
                 format(a, "{\"intent\": %s, \"slots\": %s}", json_string(a, c->intent), slots_json(a, c->slots)));
    return json_list(a, items);
}

static const char *alignment_json(arena *a, aligned_tokens tokens) {
    texts items = {0};
    EACH(aligned_token, t, tokens) {
        texts sources = {0};
        EACH(int32_t, source, t->sources) PUSH(a, sources, format(a, "%d", (int)*source));
        PUSH(a, items, format(a, "{\"token\": %s, \"sources\": %s, \"copied\": %s}", json_string(a, t->token),
                              json_list(a, sources), json_flag(t->copied)));
    }
    return json_list(a, items);
}

static command_meaning first_command(const reading *r) {
    return r->understood.commands.count ? *r->understood.commands.items : (command_meaning){.intent = NULL};
}

static const char *reading_json(arena *a, const reading *r) {
    const understanding *u = &r->understood;
    texts fields = {0}, alternatives = {0};
    EACH(reading, other, r->alternatives) PUSH(a, alternatives, reading_json(a, other));
    add_field(a, &fields, "text", json_string(a, r->text));
    add_field(a, &fields, "accepted", json_flag(r->accepted));
    add_field(a, &fields, "confidence", json_number(a, r->confidence));
    add_field(a, &fields, "words", words_json(a, r->words));
    add_field(a, &fields, "intent", json_string(a, first_command(r).intent));
    add_field(a, &fields, "slots", slots_json(a, first_command(r).slots));
    add_field(a, &fields, "entities", entities_json(a, u->entities));
    add_field(a, &fields, "commands", commands_json(a, u));
    add_field(a, &fields, "translation", json_string(a, u->translation));
    add_field(a, &fields, "alignment", alignment_json(a, u->alignment));
    add_field(a, &fields, "labels", json_strings(a, u->labels));
    add_field(a, &fields, "complete", json_flag(!r->is_incomplete));
    add_field(a, &fields, "reason", json_string(a, r->reason));
    add_field(a, &fields, "start", json_number(a, r->start));
    add_field(a, &fields, "duration", json_number(a, r->duration));
    add_field(a, &fields, "alternatives", json_list(a, alternatives));
    return json_object(a, fields);
}

const char *meaning_json(arena *a, const meaning *m) {
    texts spans = {0};
    EACH(span, s, m->spans)
        PUSH(a, spans,
             format(a, "[%s, %s, %d, %d]", json_string(a, s->slot), value_json(a, s), (int)s->first, (int)s->last));
    return format(a, "[%s, %s, %s, %s]", json_string(a, *m->intents.items), json_list(a, spans),
                  json_strings(a, m->labels), json_string(a, m->refusal));
}

atros_report *report_of(arena *a, const reading *r) {
    command_meaning first = first_command(r);
    LIST(atros_word) words = {0};
    LIST(atros_slot) slots = {0};
    EACH(said_word, w, r->words) PUSH(a, words, (atros_word){w->text, w->start, w->end, w->confidence});
    EACH(entity, e, first.slots) PUSH(a, slots, (atros_slot){e->slot, e->value});
    atros_report *report = NEW(a, atros_report, 1);
    *report = r->extras;
    report->result = (atros_result){
        .accepted = r->accepted, .text = r->text, .json = reading_json(a, r), .intent = first.intent,
        .translation = r->understood.translation, .reason = r->reason, .confidence = r->confidence,
        .start = r->start, .duration = r->duration, .words = words.items, .slots = slots.items,
        .word_count = (size_t)words.count, .slot_count = (size_t)slots.count};
    return report;
}

atros_result *handed_over(arena *a, const reading *r) {
    atros_report *report = report_of(a, r);
    report->memory = a;
    return &report->result;
}

void atros_result_free(atros_result *result) {
    if (result) arena_free(((atros_report *)result)->memory);
}
