/* Between words: tokens leave their last phones, take arcs, and meet at junctions. */
#include "search/search.h"

static junction *junction_for(atros_search *s, const arrival *a) {
    bool is_new;
    junction wanted = {.place = a->place, .left = a->left};
    junction *j = table_item(&s->junctions, table_find(&s->junctions, &wanted, &is_new));
    if (is_new) {
        j->tree = tree_of(&s->tree_cache, a->place.state);
        for (int32_t context = 0; context < s->network->hmms.contexts; context++) j->tokens[context] = NO_TOKEN;
    }
    return j;
}

/* Sends a token that has won at a junction on along the arcs that consume no speech. */
static void pass_on(atros_search *s, const arrival *a, const branch *silent, bool before_silence, float floor) {
    const node *leaf = silent->node;
    for (const word *w = leaf->endings; w < leaf->endings + leaf->count; w++) {
        token t = {a->token.score + silent->weight - leaf->look_ahead + w->weight, a->token.backpointer};
        if (t.score < floor) break;
        arrival next = {a->place, a->left, a->right_variant, a->hops + 1, t, leaf, w};
        move outcome = take_silent_arc(&s->network->transducer, &s->calls, w->arc, &next.place);
        bool ends = outcome == SENTENCE_ENDS && before_silence;
        if (s->options.lattice_beam && (outcome == MOVED || ends)) record_word_end(s, &next, a->place.caller, ends);
        if (outcome == MOVED)
            *APPEND(&s->escape, s->arrivals) = next;
        else if (ends && t.score > s->ending.score)
            s->ending = record_arrival(s, &next);
    }
}

static void arrive(atros_search *s, arrival a, float floor) {
    const atros_hmms *hmms = &s->network->hmms;
    junction *j = junction_for(s, &a);
    const right_variant *b = &s->fan_outs.right_variants.items[a.right_variant];
    bool won = false, before_silence = false;
    for (int32_t i = b->first; i < b->last; i++) {
        int16_t context = s->fan_outs.contexts.items[i];
        if (a.token.score <= j->tokens[context].score) continue;
        if (!won && a.word) a.token = record_arrival(s, &a);
        won = true;
        before_silence |= context == context_of(hmms, hmms->silence);
        j->tokens[context] = a.token;
    }
    /* More hops than junctions means a loop that gains weight for nothing, and would never end. */
    if (won && j->tree->silent && a.hops < s->junctions.count) pass_on(s, &a, j->tree->silent, before_silence, floor);
}

static void clear_junctions(atros_search *s) {
    table_keep(&s->junctions, 0);
    s->arrivals.count = 0;
    s->ending = NO_TOKEN;
    if (s->options.lattice_beam) record_frame(s);
}

/* Takes the queue in order, since each arrival may add more. */
static void settle_arrivals(atros_search *s, float floor) {
    for (int32_t i = 0; s->options.lattice_beam && i < s->arrivals.count; i++)
        record_word_end(s, &s->arrivals.items[i], s->arrivals.items[i].place.caller, false);
    for (int32_t i = 0; i < s->arrivals.count; i++) arrive(s, s->arrivals.items[i], floor);
}

void begin_sentence(atros_search *s) {
    const atros_hmms *hmms = &s->network->hmms;
    clear_junctions(s);
    *APPEND(&s->escape, s->arrivals) = (arrival){.place = {s->network->transducer.start, TOP_LEVEL},
                                                 .left = context_of(hmms, hmms->silence),
                                                 .right_variant = ANY_RIGHT_CONTEXT,
                                                 .token = {0, ATROS_NONE}};
    settle_arrivals(s, -INFINITY);
}

void end_words(atros_search *s, float floor) {
    clear_junctions(s);
    for (int32_t i = 0; i < s->departures.count; i++) {
        const departure *d = &s->departures.items[i];
        const node *leaf = d->site.node;
        if (leaf->phone != ATROS_NONE) continue;
        for (const word *w = leaf->endings; w < leaf->endings + leaf->count; w++) {
            token t = {d->token.score - leaf->look_ahead + w->weight, d->token.backpointer};
            if (t.score < floor) break;
            place next = {word_target(&s->tree_cache, leaf, w), d->site.caller};
            int32_t left = context_of(&s->network->hmms, leaf->spoken);
            *APPEND(&s->escape, s->arrivals) = (arrival){next, left, d->site.variant, 0, t, leaf, w};
        }
    }
    s->counters.word_ends += s->arrivals.count;
    /* The weight of a silent arc belongs to the next word, so the wider beam is the fair one for it. */
    settle_arrivals(s, floor < s->cutoff ? floor : s->cutoff);
}
