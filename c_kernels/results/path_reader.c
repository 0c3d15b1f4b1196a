/* Reads one path of a search as words, times and meaning. */
#include "meaning/training.h"
#include "results/results.h"

static const atros_transducer *searched(const path_reader *r) { return &r->bundle->space->network.transducer; }

double seconds_at(const path_reader *r, double frame) {
    return rounded(r->audio.start + fmin(frame * r->bundle->frame_seconds, r->audio.duration));
}

/* The phrase, if the segment is the filler for a negation; or else NULL. */
static const char *negation_in(const path_reader *r, const segment *s) {
    const atros_strings *negations = &r->bundle->competitors.negations;
    int32_t filler = s->end->label - searched(r)->words.count;
    return filler >= 0 && filler < negations->count && *string_at(negations, filler) ? string_at(negations, filler)
                                                                                     : NULL;
}

static const char *phone_name(const path_reader *r, const atros_backpointer *end) {
    return string_at(&r->bundle->phones, end->phone % r->bundle->phones.count);
}

/* The word that was really said, if the segment took a competing variant: nothing for a skip. Otherwise NULL.
 * A path from the lattice has no phones, so there only a skip shows. */
static const char *variant_said(const path_reader *r, const segment *s) {
    const atros_competitors *c = &r->bundle->competitors;
    for (int32_t variant = 0; variant < c->said.count; variant++) {
        if (c->labels[variant] != s->end->label) continue;
        text_buffer sounds = {0};
        for (const atros_backpointer *end = s->before + 1; end <= s->end; end++)
            if (end->phone != ATROS_NONE) add_text(r->a, &sounds, format(r->a, "%s ", phone_name(r, end)));
        if ((sounds.count || !frames_of(s)) && same(buffer_text(&sounds), string_at(&c->sounds, variant)))
            return string_at(&c->said, variant);
    }
    return NULL;
}

/* The filler for a negation may cost less than the n-gram's words. Just before free text, it begins that. */
static segments with_negations_in_free_text(const path_reader *r, segments path) {
    segments moved = {0};
    EACH(segment, s, path) PUSH(r->a, moved, *s);
    for (int32_t place = path.count - 1, next_speech = 0; place >= 0; place--) {
        segment s = path.items[place];
        if (frames_of(&s) && (s.is_word || s.is_wildcard)) {
            next_speech = place;
        } else if (negation_in(r, &s) && next_speech && moved.items[next_speech].is_free) {
            next_speech--;
            memmove(moved.items + place, moved.items + place + 1, (size_t)(next_speech - place) * sizeof s);
            s.is_free = true;
            moved.items[next_speech] = s;
        }
    }
    return moved;
}

static said_word timed_word(const path_reader *r, const char *text, const segment *s) {
    double confidence = word_confidence(&r->bundle->calibration, s, r->bundle->is_dictation || s->is_free);
    said_word w = {text, seconds_at(r, s->before->frame), seconds_at(r, s->end->frame), confidence,
                   .label = s->end->label};
    for (const atros_backpointer *end = s->before + 1; r->bundle->lists_phones && end <= s->end; end++)
        if (end->phone != ATROS_NONE)
            PUSH(r->a, w.phones,
                 (timed_phone){phone_name(r, end), seconds_at(r, end[-1].frame), seconds_at(r, end->frame)});
    return w;
}

/* It was searched as one word, so each part gets an equal share of its time. */
static said_words words_of_phrase(const path_reader *r, const char *phrase, const segment *s) {
    said_word whole = timed_word(r, phrase, s);
    texts parts = split(r->a, phrase, ' ');
    said_words words = {0};
    for (int32_t i = 0; i < parts.count; i++) {
        double share = (whole.end - whole.start) / parts.count;
        said_word part = whole;
        part.text = parts.items[i];
        part.start = rounded(whole.start + i * share);
        part.end = rounded(whole.start + (i + 1) * share);
        PUSH(r->a, words, part);
    }
    return words;
}

static said_word *trailing_wildcard(const sentence *s) {
    return s->words.count && same(LAST(s->words)->text, WILDCARD) ? LAST(s->words) : NULL;
}

/* A wildcard's phones run together into one word, unless an output stands between them. */
static void add_wildcard_phone(const path_reader *r, sentence *said, const segment *s, int32_t first_frame) {
    said_word *wildcard = trailing_wildcard(said);
    double end = seconds_at(r, s->end->frame);
    if (wildcard && !(said->outputs.count && LAST(said->outputs)->place == said->words.count))
        wildcard->end = end;
    else
        add_word(r->a, said, (said_word){WILDCARD, seconds_at(r, first_frame), end, 1, .label = s->end->label});
}

static void add_speech(const path_reader *r, sentence *said, const segment *s, int32_t first_frame) {
    const char *text = word_of(searched(r), s->end->label), *phrase = phrase_of(r->a, text);
    if (s->is_word)
        add_word(r->a, said, timed_word(r, text, s));
    else if (phrase)
        add_aside(r->a, said, words_of_phrase(r, phrase, s), output_of(searched(r), s->end->arc));
    else
        add_wildcard_phone(r, said, s, first_frame);
}

sentence sentence_of_path(const path_reader *r, segments path) {
    sentence said = {0};
    int32_t negation_start = ATROS_NONE; /* a wildcard's span takes in a negation at either end */
    path = with_negations_in_free_text(r, path);
    EACH(segment, s, path) {
        const char *negation = negation_in(r, s);
        double end = seconds_at(r, s->end->frame);
        if (negation && s->is_free) {
            said_words words = words_of_phrase(r, negation, s);
            EACH(said_word, w, words) add_word(r->a, &said, *w);
        } else if (negation && trailing_wildcard(&said)) {
            trailing_wildcard(&said)->end = end;
        } else if (negation && negation_start == ATROS_NONE) {
            negation_start = s->before->frame;
        }
        if (s->end->arc == ATROS_NONE) continue;
        add_output(r->a, &said, output_of(searched(r), s->end->arc));
        if (frames_of(s)) {
            add_speech(r, &said, s, negation_start == ATROS_NONE ? s->before->frame : negation_start);
            negation_start = ATROS_NONE;
        } else if (variant_said(r, s)) { /* a word that was skipped */
            add_word(r->a, &said,
                     (said_word){word_of(searched(r), s->end->label), end, end, 0, .label = s->end->label});
        }
    }
    return said;
}

/* A reason to refuse, if the path took one of the ways out of the task that it was offered. */
static const char *competitor_taken(const path_reader *r, segments path) {
    negation_tokens tokens = {0};
    path = with_negations_in_free_text(r, path);
    EACH(segment, s, path) {
        const char *said = s->end->arc == ATROS_NONE ? NULL : variant_said(r, s), *negation = negation_in(r, s);
        if (said && !*said) return format(r->a, "the word '%s' was not heard", word_of(searched(r), s->end->label));
        if (said && s->is_word)
            return format(r->a, "'%s' was heard where the task has '%s'", said, word_of(searched(r), s->end->label));
        if (s->is_free)
            PUSH(r->a, tokens, (negation_token){.is_fixed = true});
        else if (frames_of(s) && (s->is_word || s->is_wildcard || negation))
            PUSH(r->a, tokens, (negation_token){s->is_word, said ? said : negation});
    }
    return lost_negation(r->a, tokens);
}

hypothesis hypothesis_of(const path_reader *r, segments path, bool is_complete) {
    const atros_semantics *semantics = &r->bundle->semantics;
    sentence said = sentence_of_path(r, path);
    meaning m = interpret_sentence(r->a, semantics, &said);
    const atros_training *training = said.words.count && is_complete ? semantics->training : NULL;
    validation valid = validate(r->a, searched(r), training, arcs_of(r->a, path), (said_words){0});

    const char *forbidden = said.words.count ? m.refusal : NO_SPEECH, *reason = forbidden ? forbidden : m.objection;
    if (!reason) reason = competitor_taken(r, path);
    reading result = reading_of(r->a, said.words, &m, !forbidden);
    result.reason = reason ? reason : valid.reason;
    /* What training does not support also has low weights, which have counted against the path once already. */
    result.confidence = result.reason ? 0 : sqrt(valid.support) * m.price;
    result.start = r->audio.start;
    result.duration = r->audio.duration;
    return (hypothesis){result, m, {0, 0, 0}};
}
