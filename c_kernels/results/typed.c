/* The results of typed text, which has been walked through a task's transducer. */
#include "meaning/training.h"
#include "results/reading.h"

static const double WORD_OUT_OF_CONTEXT = 0.5;

static said_word typed_word(const char *text, int32_t label) { return (said_word){text, NAN, NAN, 1, .label = label}; }

static sentence typed_sentence(arena *a, const atros_transducer *t, const atros_typed_move *moves, int32_t count,
                               negation_tokens *tokens) {
    sentence s = {0};
    bool is_free = false;
    for (const atros_typed_move *m = moves; m < moves + count; m++) {
        const char *output = output_of(t, m->arc), *word = word_of(t, t->label[m->arc]);
        add_output(a, &s, output);
        if (*output) is_free = has_symbol(output, FREE);
        if (!m->text) continue;
        s.break_is_due |= m->follows_break;
        if (is_aside(word)) {
            said_words words = {0};
            texts parts = split(a, m->text, ' ');
            EACH(const char *, part, parts) PUSH(a, words, typed_word(*part, t->label[m->arc]));
            add_aside(a, &s, words, output);
            continue;
        }
        add_word(a, &s, typed_word(m->text, t->label[m->arc]));
        bool is_fixed = is_free || !same(word, ANY_PHONE); /* free text keeps its negations */
        PUSH(a, *tokens, (negation_token){is_fixed, !is_fixed && m->negates ? m->text : NULL});
    }
    return s;
}

/* A translator's word is as sure as its training makes it. */
static void set_confidences(said_words words, units parts) {
    EACH(unit, u, parts)
        for (int32_t place = u->place; place < u->place + u->words.count && place < words.count; place++)
            words.items[place].confidence = u->is_unknown ? 0 : u->lacks_context ? WORD_OUT_OF_CONTEXT : 1;
}

/* Unknown words that were read as names where no name was seen are still copied, but fill no slot. */
static void drop_false_names(arena *a, reading *r, meaning m, units parts) {
    int32_t kept = 0;
    EACH(span, s, m.spans) {
        bool is_false = false;
        EACH(unit, u, parts) is_false |= u->place == s->first && u->is_unknown && u->is_category && u->lacks_context;
        if (!is_false) m.spans.items[kept++] = *s;
    }
    if (kept == m.spans.count) return;
    m.spans.count = kept;
    understanding known = reading_of(a, r->words, &m, true).understood;
    r->understood.commands = known.commands;
    r->understood.entities = known.entities;
}

static atros_result *read_typed(arena *a, const atros_semantics *semantics, const atros_typed_move *moves,
                                int32_t count, double share) {
    negation_tokens tokens = {0};
    sentence s = typed_sentence(a, &semantics->grammar, moves, count, &tokens);
    integers arcs = {0};
    for (int32_t i = 0; i < count; i++) PUSH(a, arcs, moves[i].arc);
    validation valid = validate(a, &semantics->grammar, semantics->training, arcs, s.words);
    set_confidences(s.words, valid.parts);

    meaning m = interpret_sentence(a, semantics, &s);
    const char *reason = s.words.count ? lost_negation(a, tokens) : "there are no words";
    reading r = reading_or_refusal(a, s.words, &m, reason ? reason : valid.reason, valid.support * share * m.price);
    if (r.accepted && share <= 0.5) r = rejected(r, atros_ambiguous);
    if (r.accepted) drop_false_names(a, &r, m, valid.parts);
    return handed_over(a, &r);
}

atros_result *atros_read_typed(const atros_semantics *semantics, const atros_typed_move *moves, int32_t count,
                               double share, atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    return read_typed(a, semantics, moves, count, share);
}

static atros_result *read_outputs(arena *a, const atros_strings *words, const atros_strings *outputs,
                                  const int32_t *places) {
    sentence s = {0};
    for (int32_t i = 0; i < outputs->count; i++) add_symbols(a, &s.outputs, places[i], string_at(outputs, i));
    for (int32_t i = 0; words && i < words->count; i++) PUSH(a, s.words, typed_word(string_at(words, i), ATROS_NONE));
    meaning m = interpret(a, s.outputs);
    if (words) return handed_over(a, (reading[]){reading_or_refusal(a, s.words, &m, NULL, 1)});
    atros_report *report = NEW(a, atros_report, 1);
    *report = (atros_report){.result.json = meaning_json(a, &m), .memory = a};
    return &report->result;
}

atros_result *atros_interpret(const atros_strings *words, const atros_strings *outputs, const int32_t *places,
                              atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    return read_outputs(a, words, outputs, places);
}

atros_result *atros_walk_ranked(const atros_transducer *transducer, const atros_edge *edges, int32_t edge_count,
                                int32_t nodes, const bool *is_joint, bool *reached, atros_walked *walked,
                                atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    *walked = walk_ranked(a, transducer, edges, edge_count, nodes, is_joint, reached);
    return handed_over(a, &(reading){.text = ""});
}
