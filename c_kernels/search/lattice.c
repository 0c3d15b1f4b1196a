/* Word lattices. The search records every word end. Afterwards a lattice grows backward from the sentence's end.
 *
 * A node is the place where some word's path began. Into it lead that path, and any other that arrived in the same
 * frame, in the same state or one that backs off to it, ready for the same first phone. Such paths met inside the
 * word and lost there, so none is allowed a better score than the one that won. */
#include "search/search.h"

enum { FINAL_STATE = -2, MOST_SILENT_HOPS = 16, RECENT_STARTS = 8 };
enum { MOST_LOSSLESS_HOPS = 1000 }; /* the best path needs room, but a loop with no weight must end too */
static const double SAME_SCORE = 1e-3, LEAST_LOSS = 1;

void record_frame(atros_search *s) {
    lattice *l = &s->lattice;
    if (l->frames.count > s->counters.frames) /* the last frame's words are ended twice */
        l->word_ends.count = l->frames.items[--l->frames.count].first_word_end;
    *APPEND(&s->escape, l->frames) =
        (lattice_frame){.first_word_end = l->word_ends.count, .offset = s->offset, .baselines = s->baselines};
}

/* The right-context variants of a word arrive close together. */
static int32_t find_word_start(atros_search *s, const word_start *p) {
    lattice *l = &s->lattice;
    for (int32_t i = l->word_starts.count - 1; i >= 0 && i >= l->word_starts.count - RECENT_STARTS; i--)
        if (!memcmp(&l->word_starts.items[i], p, sizeof *p)) return i;
    *APPEND(&s->escape, l->word_starts) = *p;
    return l->word_starts.count - 1;
}

void record_word_end(atros_search *s, const arrival *a, int32_t caller_before, bool ends_sentence) {
    int32_t at = a->token.backpointer;
    while (at != ATROS_NONE && s->backpointers.items[at].label == ATROS_NONE) at = s->backpointers.items[at].previous;
    atros_backpointer before = {.state = s->network->transducer.start};
    if (at != ATROS_NONE) before = s->backpointers.items[at];
    int32_t index = find_word_start(s, &(word_start){
        .score_before = before.score, .frame_before = before.frame,
        .before = {before.state, caller_before}, .after = ends_sentence ? (place){FINAL_STATE, TOP_LEVEL} : a->place,
        .word = a->word ? *a->word : (word){ATROS_NONE, ATROS_EPSILON, ATROS_NONE, 0},
        .leaf_state = a->leaf ? a->leaf->tree->state : before.state});
    word_end record = {a->token.score, index, a->right_variant, a->token.backpointer};
    *APPEND(&s->escape, s->lattice.word_ends) = record;
}

/* The weight of backing off from one state to another; minus infinity if it never gets there. */
static double backing_off(const atros_transducer *language, int32_t from, int32_t to) {
    double weight = 0;
    for (; from != to; from = language->backoff[from]) {
        if (from < 0 || from < to) return -INFINITY;
        weight += language->backoff_weight[from];
    }
    return weight;
}

static int32_t owner_of(const atros_transducer *language, const word_start *p) {
    int32_t state = p->leaf_state, arc = p->word.arc;
    while (arc != ATROS_NONE && arc < language->first_arc[state]) state = language->backoff[state];
    return state;
}

static bool has_context(const fan_outs *f, int32_t index, int32_t context) {
    const right_variant *b = &f->right_variants.items[index];
    for (int32_t i = b->first; i < b->last && b->mask & context_bit(context); i++)
        if (f->contexts.items[i] == context) return true;
    return false;
}

static vertex *vertex_at(const lattice *l, int32_t index) { return table_item(&l->vertices, index); }

/* A new one waits its turn behind the others of its frame. */
static int32_t find_vertex(lattice *l, vertex wanted) {
    bool is_new;
    wanted.rough_score = (float)wanted.score;
    int32_t index = table_find(&l->vertices, &wanted, &is_new);
    if (is_new) {
        lattice_frame *frame = &l->frames.items[wanted.frame];
        wanted.next = ATROS_NONE;
        *vertex_at(l, index) = wanted;
        *(frame->first_vertex == ATROS_NONE ? &frame->first_vertex : &vertex_at(l, frame->last_vertex)->next) = index;
        frame->last_vertex = index;
    }
    vertex_at(l, index)->slack = fmax(vertex_at(l, index)->slack, wanted.slack);
    return index;
}

static bool is_same_link(const word_start *a, const word_start *b) {
    return a->word.arc == b->word.arc && a->word.label == b->word.label && a->frame_before == b->frame_before;
}

/* Lists the links into a vertex: of those with one arc and one start, only the best. */
static void list_predecessors(atros_search *s, const vertex *v) {
    lattice *l = &s->lattice;
    int32_t end = v->frame + 1 < l->frames.count ? l->frames.items[v->frame + 1].first_word_end : l->word_ends.count;
    const lattice_frame *frame = &l->frames.items[v->frame];
    l->predecessors.count = 0;
    for (const word_end *n = l->word_ends.items + frame->first_word_end; n < l->word_ends.items + end; n++) {
        const word_start *p = &l->word_starts.items[n->word_start];
        if (!has_context(&s->fan_outs, n->right_variant, v->context) || p->after.caller != v->caller) continue;
        double backoff = backing_off(&s->network->transducer, p->after.state, v->state);
        if (backoff == -INFINITY) continue;
        double loss = v->score - (frame->offset + n->score) - s->network->language_weight * backoff;
        loss = fabs(loss) < SAME_SCORE ? 0 : fmax(loss, LEAST_LOSS);
        bool may_loop = p->frame_before == v->frame && v->hops >= (loss > 0 ? MOST_SILENT_HOPS : MOST_LOSSLESS_HOPS);
        if (may_loop || v->slack - loss < -s->options.lattice_beam) continue;
        predecessor *same = l->predecessors.items, *last = same + l->predecessors.count;
        while (same < last && !is_same_link(same->word_start, p)) same++;
        if (same == last)
            *APPEND(&s->escape, l->predecessors) = (predecessor){n, p, loss, backoff};
        else if (loss < same->loss)
            *same = (predecessor){n, p, loss, backoff};
    }
}

/* Those of the link that is about to be added, last first. */
static void add_phones(atros_search *s, predecessor w, int32_t frame) {
    int32_t last_hmm = s->fan_outs.right_variants.items[w.word_end->right_variant].hmm;
    atros_link_phone phone = {s->lattice.links.count, last_hmm, frame, frame};
    for (int32_t at = w.word_end->backpointer; phone.first > w.word_start->frame_before;) {
        atros_backpointer before = at == ATROS_NONE ? (atros_backpointer){0} : s->backpointers.items[at];
        phone.last = phone.first;
        phone.first = before.frame;
        *APPEND(&s->escape, s->lattice.phones) = phone;
        phone.hmm = before.hmm;
        at = before.previous;
    }
}

static void add_link(atros_search *s, const vertex *v, predecessor w) {
    const atros_network *network = s->network;
    const atros_transducer *language = &network->transducer;
    const word_start *p = w.word_start;
    int32_t owner = owner_of(language, p), source = ATROS_NONE;
    double weight = network->language_weight, own = p->word.arc == ATROS_NONE ? 0 : language->weight[p->word.arc];
    double start = p->score_before + weight * backing_off(language, p->before.state, owner);
    if (p->word.first_phone != ATROS_NONE) {
        int32_t phone = network->pronunciations.phones[p->word.first_phone];
        bool is_silent = phone == ATROS_NONE;
        source = find_vertex(&s->lattice, (vertex){
            .frame = p->frame_before, .state = owner, .caller = p->before.caller, .score = start,
            .context = is_silent ? v->context : (int16_t)context_of(&network->hmms, phone),
            .hops = is_silent ? (uint16_t)(v->hops + 1) : 0, .slack = v->slack - w.loss});
    }
    if (s->options.lattice_phones) add_phones(s, w, v->frame);
    baselines beside = s->lattice.frames.items[v->frame].baselines;
    *APPEND(&s->escape, s->lattice.links) = (atros_link){
        .source = source, .target = v->number, .frame = v->frame, .label = p->word.label, .arc = p->word.arc,
        .acoustic = (float)(v->score - w.loss - start - weight * (own + w.backoff)),
        .language = (float)(own + w.backoff),
        .penalty = (float)(p->word.weight - weight * (own + backing_off(language, p->leaf_state, owner))),
        .phone_loop = beside.phone_loop, .silence = beside.silence};
}

bool search_lattice(atros_search *s, atros_lattice *found) {
    if (setjmp(s->escape)) return false;
    lattice *l = &s->lattice;
    const atros_hmms *hmms = &s->network->hmms;
    table_keep(&l->vertices, 0);
    l->links.count = l->phones.count = 0;
    for (int32_t frame = 0; frame < l->frames.count; frame++) l->frames.items[frame].first_vertex = ATROS_NONE;
    if (l->frames.count && s->ending.score > -INFINITY)
        find_vertex(l, (vertex){.frame = l->frames.count - 1, .state = FINAL_STATE, .caller = TOP_LEVEL,
                                .context = (int16_t)context_of(hmms, hmms->silence),
                                .score = s->offset + s->ending.score});
    /* In this order, all the links out of a vertex are known before it is visited. */
    int32_t visited = 0;
    for (int32_t frame = l->frames.count - 1; frame >= 0; frame--)
        for (int32_t at = l->frames.items[frame].first_vertex; at != ATROS_NONE; at = vertex_at(l, at)->next) {
            vertex_at(l, at)->number = visited++;
            vertex v = *vertex_at(l, at);
            list_predecessors(s, &v);
            for (int32_t i = 0; i < l->predecessors.count; i++) add_link(s, &v, l->predecessors.items[i]);
        }
    for (atros_link *link = l->links.items; link < l->links.items + l->links.count; link++) {
        link->source = link->source == ATROS_NONE ? 0 : visited - vertex_at(l, link->source)->number;
        link->target = visited - link->target;
    }
    *found = (atros_lattice){l->links.items, l->phones.items, l->links.count, l->phones.count};
    return true;
}

void atros_path_totals(const int32_t *sources, const int32_t *targets, const double *weights, int32_t count,
                       bool best_only, double *totals) {
    for (int32_t i = 0; i < count; i++) {
        double more = totals[sources[i]] + weights[i], *total = &totals[targets[i]];
        double high = fmax(*total, more), low = fmin(*total, more);
        *total = best_only || low == -INFINITY ? high : high + log1p(exp(low - high));
    }
}
