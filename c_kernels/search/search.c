/* Time-synchronous Viterbi beam search over the implicit network of transducer, lexicon trees and HMMs. */
#include "search/search.h"

#include <float.h>

static void evict_trees(atros_search *s) {
    int64_t bytes = (int64_t)s->tree_cache.bytes;
    if (bytes > s->counters.most_tree_bytes) s->counters.most_tree_bytes = bytes;
    if (s->tree_cache.bytes <= s->evict_at) return;
    for (int32_t i = 0; i < s->hypotheses.count; i++) hypothesis_at(s, i)->site.node->tree->in_use = true;
    evict_unused_trees(&s->tree_cache);
    /* The trees in use may pass the limit by themselves, and must not cause an eviction in every frame. */
    size_t roomy = s->tree_cache.bytes + s->tree_cache.bytes / 4;
    s->evict_at = (size_t)fmax((double)roomy, s->options.tree_bytes);
}

static float silence_score(atros_search *s, int32_t lane) {
    const atros_hmms *hmms = &s->network->hmms;
    const int32_t *senones = hmms->senones + (size_t)hmms->base_hmm[hmms->silence] * hmms->states;
    float best = -INFINITY;
    for (int32_t i = 0; i < hmms->states; i++) best = fmaxf(best, scorer_scores(s->scorer, senones[i])->lane[lane]);
    return best;
}

static void search_frame(atros_search *s, int32_t lane, const float *look_ahead, double phone_loop) {
    if (!s->hypotheses.count) look_ahead = NULL; /* it could shut out every path at the start, and for good */
    enter_next_phones(s, look_ahead);
    enter_next_words(s, look_ahead);
    evict_trees(s);
    sweep_backpointers(s);
    update_hmms(s, lane);
    s->counters.frames++;
    s->baselines = (baselines){phone_loop, s->baselines.silence + silence_score(s, lane)};
    choose_cutoff(s);
    prune(s);
    end_words(s, floor_of(s, s->options.word_beam));
}

static bool prepare(atros_search *s) {
    if (setjmp(s->escape)) return false;
    const atros_hmms *hmms = &s->network->hmms;
    s->hypotheses = table_new(&s->escape, sizeof(hypothesis) + (size_t)(hmms->states + 1) * sizeof(struct row));
    s->junctions = table_new(&s->escape, sizeof(junction) + (size_t)hmms->contexts * sizeof(token));
    s->calls = calls_new(&s->escape);
    s->lattice.vertices = table_new(&s->escape, sizeof(vertex));
    tree_cache_init(&s->tree_cache, s->network, &s->escape);
    fan_outs_init(&s->fan_outs, hmms, &s->escape);
    return true;
}

atros_search *search_new(const atros_network *network, const atros_options *options, atros_scorer *scorer) {
    atros_search *s = malloc(sizeof *s);
    if (!s) return NULL;
    *s = (atros_search){.network = network, .options = *options, .scorer = scorer};
    s->evict_at = (size_t)options->tree_bytes;
    if (prepare(s) && search_begin(s)) return s;
    search_free(s);
    return NULL;
}

void search_free(atros_search *s) {
    if (!s) return;
    tree_cache_free(&s->tree_cache);
    fan_outs_free(&s->fan_outs);
    table_free(&s->calls);
    table_free(&s->hypotheses);
    table_free(&s->junctions);
    table_free(&s->lattice.vertices);
    const lattice *l = &s->lattice;
    void *lists[] = {s->bests.items,  s->departures.items, s->arrivals.items,  s->backpointers.items,
                     s->path.items,   s->renumbered.items, l->word_ends.items, l->predecessors.items,
                     l->frames.items, l->links.items,      l->phones.items,    l->word_starts.items};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) free(lists[i]);
    free(s);
}

bool search_begin(atros_search *s) {
    if (setjmp(s->escape)) return false;
    table_keep(&s->hypotheses, 0);
    s->sweep_at = 0;
    EMPTY(s->departures);
    EMPTY(s->arrivals);
    EMPTY(s->backpointers);
    EMPTY(s->renumbered);
    EMPTY(s->lattice.word_starts);
    EMPTY(s->lattice.word_ends);
    EMPTY(s->lattice.frames);
    s->offset = s->best = 0;
    s->baselines = (baselines){0};
    s->cutoff = -FLT_MAX;
    s->counters = (atros_counters){0};
    s->tree_cache.built = s->tree_cache.dropped = s->scorer->senone_blocks = 0;
    begin_sentence(s);
    return true;
}

/* Replaces the phone loop's best score in each frame with this search's own. */
static bool search_block(atros_search *s, const float *look_ahead, int32_t first, int32_t length, double *bests) {
    if (setjmp(s->escape)) return false;
    for (int32_t lane = 0; lane < length; lane++) {
        size_t row = (size_t)(first + lane) * s->network->hmms.phones;
        search_frame(s, lane, look_ahead ? look_ahead + row : NULL, bests[lane]);
        bests[lane] = s->offset + s->best;
    }
    return true;
}

bool search_feed(atros_search *s, const float *look_ahead, atros_search *phone_loop, const float *loop_look_ahead,
                 const float *frames, int32_t count) {
    for (int32_t first = 0; first < count; first += ATROS_BLOCK) {
        int32_t length = count - first < ATROS_BLOCK ? count - first : ATROS_BLOCK;
        scorer_load(s->scorer, frames + (size_t)first * (size_t)s->scorer->dimension, length);
        double bests[ATROS_BLOCK] = {0};
        if (phone_loop && !search_block(phone_loop, loop_look_ahead, first, length, bests)) return false;
        if (!search_block(s, look_ahead, first, length, bests)) return false;
    }
    return true;
}

/* The best live path. If it is in a last phone the word is known, and is counted as said. */
static token best_live_token(atros_search *s) {
    token best = NO_TOKEN;
    site at = {0};
    for (int32_t i = 0; i < s->hypotheses.count; i++)
        for (int32_t row = 1; row <= s->network->hmms.states; row++)
            if (hypothesis_at(s, i)->rows[row].token.score > best.score) {
                best = hypothesis_at(s, i)->rows[row].token;
                at = hypothesis_at(s, i)->site;
            }
    if (!at.node || at.node->phone != ATROS_NONE) return best;
    const word *w = at.node->endings;
    best.score += w->weight - at.node->look_ahead;
    place next = {word_target(&s->tree_cache, at.node, w), at.caller};
    arrival ended = {.place = next, .right_variant = at.variant, .token = best, .leaf = at.node, .word = w};
    return record_arrival(s, &ended);
}

bool search_path(atros_search *s, bool finished, atros_path *path) {
    if (setjmp(s->escape)) return false;
    if (finished && s->counters.frames) { /* nothing follows, so there is nothing to save by pruning */
        list_departures(s, -FLT_MAX);
        end_words(s, -FLT_MAX);
    }
    bool complete = finished && s->ending.score > -INFINITY;
    *path = trace_back(s, complete ? s->ending : best_live_token(s), complete);
    return true;
}

float search_ending_gap(const atros_search *s) { return s->best + s->network->word_look_ahead - s->ending.score; }

atros_counters search_counters(const atros_search *s) {
    atros_counters counters = s->counters;
    counters.senone_blocks = s->scorer->senone_blocks;
    counters.trees_built = s->tree_cache.built;
    counters.trees_dropped = s->tree_cache.dropped;
    return counters;
}
