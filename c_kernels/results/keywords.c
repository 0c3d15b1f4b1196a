/* Keyword spotting: the results of a search whose task lets any sound come between its phrases. */
#include "results/results.h"

static reading keyword_of(const path_reader *r, segments occurrence) {
    sentence said = sentence_of_path(r, occurrence);
    meaning m = interpret_sentence(r->a, &r->bundle->semantics, &said);
    reading keyword = reading_of(r->a, said.words, &m, !m.refusal && said.words.count);
    keyword.confidence = keyword_confidence(r->a, &r->bundle->calibration, occurrence);
    EACH(entity, e, keyword.understood.entities) e->confidence = keyword.confidence;
    return keyword;
}

/* Each runs from the symbol that opens a keyword to the one that names it. */
static readings keywords_in(const path_reader *r, segments path) {
    readings found = {0};
    segment *first = path.items;
    EACH(segment, s, path) {
        const char *output = frames_of(s) ? "" : output_of(&r->bundle->space->network.transducer, s->end->arc);
        if (has_symbol(output, OPEN))
            first = s;
        else if (has_symbol(output, INTENT))
            PUSH(r->a, found, keyword_of(r, (segments){first, (int32_t)(s - first) + 1, 0}));
    }
    return found;
}

reading spotted_keywords(const path_reader *r, atros_decoder *decoder, bool finished) {
    segments path = r->audio.has_syllable ? best_segments(r->a, decoder, finished, NULL) : (segments){0};
    readings found = keywords_in(r, path);
    reading best = {.text = "", .reason = path.count ? "no keyword was heard" : NO_SPEECH};
    said_words words = {0};
    entities all = {0};
    EACH(reading, keyword, found) {
        if (!keyword->accepted || !accepts(r->bundle, keyword->confidence)) {
            if (!best.accepted) best.confidence = fmax(best.confidence, keyword->confidence);
            continue;
        }
        if (!best.accepted || keyword->confidence > best.confidence) best = *keyword;
        EACH(said_word, w, keyword->words) PUSH(r->a, words, *w);
        EACH(entity, e, keyword->understood.entities) PUSH(r->a, all, *e);
    }
    best.text = text_of(r->a, words);
    best.words = words;
    best.understood.entities = all;
    return best;
}
