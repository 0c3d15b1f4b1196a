/* Moves tokens into new HMMs: down the tree inside a word, and from junctions into the trees of the next words. */
#include "search/search.h"

static inline void enter(atros_search *s, site where, int32_t hmm, token t) {
    bool is_new;
    hypothesis *h = hypothesis_at(s, table_find(&s->hypotheses, &where, &is_new));
    if (is_new) {
        const atros_hmms *hmms = &s->network->hmms;
        h->rows[ENTRY].topology = hmms->topology_of[hmm];
        for (int32_t i = 0; i < hmms->states; i++) {
            h->rows[i + 1].token = NO_TOKEN;
            h->rows[i + 1].senone = hmms->senones[(size_t)hmm * hmms->states + i];
        }
    }
    if (is_new || t.score > h->rows[ENTRY].token.score) h->rows[ENTRY].token = t;
}

/* The contexts that speech can begin with from a place. It gives up, allowing all, where finding out is costly. */
static uint64_t first_contexts(atros_search *s, place from, int *budget) {
    const atros_network *network = s->network;
    if (--*budget < 0 || network->transducer.backoff[from.state] != ATROS_NONE) return UINT64_MAX;
    const tree *t = tree_of(&s->tree_cache, from.state);
    uint64_t mask = context_bit(context_of(&network->hmms, network->hmms.silence));
    for (const branch *b = t->root.branches; b < t->root.branches + t->root.count; b++)
        if (b->phone != ATROS_NONE) mask |= context_bit(context_of(&network->hmms, b->phone));
    for (int32_t i = 0; t->silent && i < t->silent->node->count && mask != UINT64_MAX; i++) {
        place next = from;
        if (take_silent_arc(&network->transducer, &s->calls, t->silent->node->endings[i].arc, &next) == MOVED)
            mask |= first_contexts(s, next, budget);
    }
    return mask;
}

static uint64_t followers(atros_search *s, node *leaf, int32_t caller) {
    if (!leaf->followers || leaf->follower_caller != caller) {
        int budget = 64;
        leaf->followers = 0;
        leaf->follower_caller = caller;
        for (int32_t i = 0; i < opened(&s->tree_cache, leaf)->count && leaf->followers != UINT64_MAX; i++) {
            place next = {word_target(&s->tree_cache, leaf, &leaf->endings[i]), caller};
            leaf->followers |= first_contexts(s, next, &budget);
        }
    }
    return leaf->followers;
}

static site site_of(node *n, int32_t caller, int32_t variant) {
    site where = {.node_bits = 0, .caller = caller, .variant = variant};
    where.node = n;
    return where;
}

static void enter_last_phone(atros_search *s, node *leaf, int32_t caller, int32_t left, token t) {
    uint64_t possible = followers(s, leaf, caller);
    fan right_variants = fan_out(&s->fan_outs, leaf->spoken, left, leaf->depth == 2);
    for (int32_t i = right_variants.first; i < right_variants.last; i++) {
        const right_variant *b = &s->fan_outs.right_variants.items[i];
        if (b->mask & possible) enter(s, site_of(leaf, caller, i), b->hmm, t);
    }
}

/* Starts the parent's last phone, once for each phone that can follow it. The token has the parent's look-ahead. */
static void enter_children(atros_search *s, node *parent, int32_t caller, int32_t left, token t, float ahead) {
    const atros_hmms *hmms = &s->network->hmms;
    float floor = floor_of(s, s->options.phone_beam) - ahead, last_phone_floor = floor_of(s, s->options.word_beam);
    int position = parent->depth == 1 ? POSITION_BEGIN : POSITION_INTERNAL;
    opened(&s->tree_cache, parent);
    for (const branch *b = parent->branches; b < parent->branches + parent->count; b++) {
        token moved = {t.score - parent->look_ahead + b->weight, t.backpointer};
        if (moved.score < floor) break;
        if (b->phone != ATROS_NONE) {
            int32_t hmm = hmm_of(hmms, position, parent->phone, left, context_of(hmms, b->phone));
            enter(s, site_of(b->node, caller, hmm), hmm, moved);
        } else if (moved.score >= last_phone_floor) {
            enter_last_phone(s, b->node, caller, left, moved);
        }
    }
}

static float look_ahead_of(const atros_hmms *hmms, const float *look_ahead, int32_t phone) {
    return look_ahead ? look_ahead[phone < hmms->phones ? phone : phone - hmms->phones] : 0;
}

void enter_next_phones(atros_search *s, const float *look_ahead) {
    const atros_hmms *hmms = &s->network->hmms;
    float floor = floor_of(s, s->options.phone_beam);
    for (int32_t i = 0; i < s->departures.count; i++) {
        departure d = s->departures.items[i];
        node *n = d.site.node;
        if (n->phone == ATROS_NONE) continue;
        float ahead = look_ahead_of(hmms, look_ahead, n->phone);
        if (d.token.score + ahead < floor) continue;
        if (s->options.trace_phones) d.token = record_phone(s, d.token, n, d.site.variant);
        enter_children(s, n, d.site.caller, context_of(hmms, n->spoken), d.token, ahead);
    }
}

void enter_next_words(atros_search *s, const float *look_ahead) {
    const atros_hmms *hmms = &s->network->hmms;
    float floor = floor_of(s, s->options.phone_beam);
    for (int32_t i = 0; i < s->junctions.count; i++) {
        const junction *j = table_item(&s->junctions, i);
        const node *root = &j->tree->root;
        /* A pause at the end of a call can as well be taken after the return. */
        if (j->tree->only_pauses && j->place.caller != TOP_LEVEL) continue;
        for (const branch *b = root->branches; b < root->branches + root->count; b++) {
            if (b->phone == ATROS_NONE) continue;
            token t = j->tokens[context_of(hmms, b->phone)];
            float ahead = look_ahead_of(hmms, look_ahead, b->phone);
            t.score += b->weight;
            if (t.score > -INFINITY && t.score + ahead >= floor)
                enter_children(s, b->node, j->place.caller, (int32_t)j->left, t, ahead);
        }
    }
}
