/* The distinct meanings that a search found, and how they and their slots share the confidence. */
#include "results/results.h"

static const double FAILED_CHECK = 0.05; /* how much less often a given number is said if it fails its checksum */

/* Its slot, which occurrence of that it is, and its value, unless that could be anything. */
static uint64_t sense_of_entity(entities all, const entity *e) {
    int32_t occurrence = 0;
    for (const entity *earlier = all.items; earlier < e; earlier++) occurrence += same(earlier->slot, e->slot);
    uint64_t slot = hash_text(hash_bytes(0, &occurrence, sizeof occurrence), e->slot);
    return hash_text(slot, e->is_free || strstr(e->text, WILDCARD) ? NULL : e->json);
}

static bool is_fixed(const span *s) { return s->first == s->last && s->kind != OWN_WORDS; }

/* A sum, since the order of the slots does not count. Of the values that no words give, only the last one does. */
static uint64_t sense_of_slots(arena *a, const hypothesis *h) {
    uint64_t sum = 0;
    EACH(entity, e, h->result.understood.entities) sum += sense_of_entity(h->result.understood.entities, e);
    EACH(span, s, h->meaning.spans) {
        bool counts = is_fixed(s);
        for (const span *later = s + 1; counts && later <= LAST(h->meaning.spans); later++)
            counts = !(is_fixed(later) && later->command == s->command && same(later->slot, s->slot));
        if (counts)
            sum += hash_text(hash_text(hash_bytes(1, &s->command, sizeof s->command), s->slot), value_json(a, s));
    }
    return sum;
}

uint64_t sense_of(arena *a, const hypothesis *h, bool by_meaning) {
    uint64_t sense = hash_text(0, h->result.reason);
    if (!by_meaning) {
        EACH(said_word, w, h->result.words)
            if (!same(w->text, WILDCARD)) sense = hash_text(sense, w->text);
        return sense;
    }
    EACH(const char *, intent, h->meaning.intents) sense = hash_text(sense, *intent);
    sense = hash_text(sense + sense_of_slots(a, h), h->result.understood.translation);
    EACH(const char *, label, h->meaning.labels) /* these two are mere wording */
        if (!starts_with(*label, WRITTEN_LABEL) && !starts_with(*label, "response:")) sense = hash_text(sense, *label);
    return sense;
}

void rank_by_checksum(hypotheses all, double acoustic_scale) {
    bool any_fails = false;
    EACH(hypothesis, h, all) any_fails |= h->meaning.failed_check != NULL;
    if (!any_fails) return;
    for (int32_t i = 0; i < all.count; i++) {
        hypothesis h = all.items[i];
        h.scores =
            (atros_scores){0, log_odds(h.scores, acoustic_scale) + (h.meaning.failed_check ? log(FAILED_CHECK) : 0), 0};
        int32_t at = i;
        for (; at && all.items[at - 1].scores.language < h.scores.language; at--) all.items[at] = all.items[at - 1];
        all.items[at] = h;
    }
    double best = all.items->scores.language;
    EACH(hypothesis, h, all) h->scores.language -= best;
}

/* The sum over the meanings that agree on it. */
static double slot_confidence(hypotheses all, const double *shares, uint64_t sense, double own_share) {
    double total = 0;
    bool is_compared = false;
    for (int32_t i = 0; i < all.count && i < MEANINGS_COMPARED; i++) {
        entities others = all.items[i].result.understood.entities;
        EACH(entity, other, others)
            if (sense_of_entity(others, other) == sense) total += shares[i], is_compared = true;
    }
    return fmin(is_compared ? total : own_share, 1);
}

readings with_confidences(arena *a, hypotheses all, double acoustic_scale, double best) {
    double *shares = NEW(a, double, all.count);
    for (int32_t i = 0; i < all.count; i++) {
        shares[i] = best * exp(log_odds(all.items[i].scores, acoustic_scale)) * all.items[i].result.confidence;
        if (shares[0]) shares[i] = fmin(shares[i], shares[0]);
    }
    readings results = {0};
    for (int32_t i = 0; i < all.count; i++) {
        reading r = all.items[i].result;
        r.confidence = rounded(shares[i]);
        EACH(entity, e, r.understood.entities) {
            double agreement = slot_confidence(all, shares, sense_of_entity(r.understood.entities, e), shares[i]);
            e->confidence = rounded(agreement * (e->is_free ? e->confidence : 1)); /* free text has its words' too */
        }
        PUSH(a, results, r);
        int32_t at = i;
        for (; at > 1 && results.items[at - 1].confidence < r.confidence; at--)
            results.items[at] = results.items[at - 1];
        results.items[at] = r;
    }
    return results;
}
