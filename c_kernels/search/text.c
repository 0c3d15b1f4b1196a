/* The search for typed text: Viterbi over a small graph of words instead of frames of speech. */
#include <math.h>

#include "search/arcs.h"
#include "search/calls.h"

/* The best way found to be at one place of the transducer at one node of the text. */
typedef struct {
    place place;
    int64_t node;
    float score;
    int32_t previous, edge, arc; /* the visit before, and how this one was reached from it */
    int32_t next_at_node;
    int32_t changes;
    bool queued;
} visit;

typedef struct {
    int32_t first_visit;
    float best;
} text_node;

typedef struct {
    int32_t arc;
    float weight; /* back-off included */
} offer;

typedef struct {
    int32_t first, last;
} label_range;

struct atros_walker {
    const atros_transducer *language;
    jmp_buf escape;
    table visits, calls;
    LIST(label_range) call_labels;
    LIST(int32_t) queue;
    LIST(offer) found;
    int64_t level, *seen_at; /* counts the states looked in; by label, the one where it was last found */
    LIST(text_node) nodes;
    LIST(atros_move) moves;
    float beam;
};

static visit *visit_at(const atros_walker *w, int32_t index) { return table_item(&w->visits, index); }

/* Returns the visit if this way to it is the best so far. */
static int32_t reach(atros_walker *w, visit way) {
    text_node *n = &w->nodes.items[way.node];
    if (way.score < n->best - w->beam) return ATROS_NONE;
    bool is_new;
    int32_t index = table_find(&w->visits, &way, &is_new);
    visit *v = visit_at(w, index);
    if (is_new) {
        way.next_at_node = n->first_visit;
        n->first_visit = index;
    } else if (way.score > v->score) {
        way.next_at_node = v->next_at_node, way.changes = v->changes + 1, way.queued = v->queued;
    } else {
        return ATROS_NONE;
    }
    *v = way;
    n->best = fmaxf(n->best, way.score);
    return index;
}

/* Adds to `found` the arcs that a state offers for a range of labels. */
static void find_arcs(atros_walker *w, int32_t state, int32_t first, int32_t last) {
    const atros_transducer *t = w->language;
    int64_t this_search = w->level + 1;
    int32_t unseen = last - first;
    for (float penalty = 0; unseen && state != ATROS_NONE; state = t->backoff[state]) {
        int32_t arc = first_arc_from(t, state, first), end = t->first_arc[state + 1];
        for (w->level++; arc < end && t->label[arc] < last && t->label[arc] >= first; arc++) {
            int64_t *seen_at = &w->seen_at[t->label[arc]];
            if (*seen_at < this_search) *seen_at = w->level, unseen--;
            if (*seen_at == w->level) *APPEND(&w->escape, w->found) = (offer){arc, penalty + t->weight[arc]};
        }
        penalty += t->backoff_weight[state];
    }
}

static void enqueue(atros_walker *w, int32_t index) {
    /* A visit that improves more often than there are visits lies on a loop that gains weight for nothing. */
    if (index == ATROS_NONE || visit_at(w, index)->queued || visit_at(w, index)->changes > w->visits.count) return;
    visit_at(w, index)->queued = true;
    *APPEND(&w->escape, w->queue) = index;
}

/* Follows the arcs that consume no word, and returns the best way to end the sentence here. */
static visit close_node(atros_walker *w, int32_t node, bool is_last) {
    visit ending = {.score = -INFINITY};
    w->queue.count = 0;
    for (int32_t i = w->nodes.items[node].first_visit; i != ATROS_NONE; i = visit_at(w, i)->next_at_node) enqueue(w, i);
    for (int32_t head = 0; head < w->queue.count; head++) {
        int32_t index = w->queue.items[head];
        visit_at(w, index)->queued = false;
        visit from = *visit_at(w, index);
        w->found.count = 0;
        find_arcs(w, from.place.state, ATROS_EPSILON, ATROS_END + (is_last || from.place.caller != TOP_LEVEL));
        for (int32_t i = 0; i < w->call_labels.count; i++)
            find_arcs(w, from.place.state, w->call_labels.items[i].first, w->call_labels.items[i].last);
        for (int32_t i = 0; i < w->found.count; i++) {
            visit way = {.place = from.place, .node = node, .previous = index, .edge = ATROS_NONE,
                         .arc = w->found.items[i].arc, .score = from.score + w->found.items[i].weight};
            move outcome = take_silent_arc(w->language, &w->calls, way.arc, &way.place);
            if (outcome == MOVED) enqueue(w, reach(w, way));
            if (outcome == SENTENCE_ENDS && way.score > ending.score) ending = way;
        }
    }
    return ending;
}

static void cross_edge(atros_walker *w, const atros_edge *edges, int32_t edge) {
    const atros_edge *e = &edges[edge];
    const text_node *n = &w->nodes.items[e->source];
    for (int32_t index = n->first_visit; index != ATROS_NONE; index = visit_at(w, index)->next_at_node) {
        visit from = *visit_at(w, index);
        if (from.score < n->best - w->beam) continue;
        visit way = {.place = from.place, .node = e->target, .score = from.score + e->weight,
                     .previous = index, .edge = edge, .arc = ATROS_NONE};
        if (e->first == e->last) reach(w, way);
        w->found.count = 0;
        find_arcs(w, from.place.state, e->first, e->last);
        for (int32_t i = 0; i < w->found.count; i++) {
            way.arc = w->found.items[i].arc;
            way.place.state = w->language->target[way.arc];
            way.score = from.score + e->weight + w->found.items[i].weight;
            reach(w, way);
        }
    }
}

static void list_moves(atros_walker *w, visit last) {
    /* The count bounds the way back, which a gaining loop could have made endless. */
    for (; last.previous != ATROS_NONE && w->moves.count <= w->visits.count; last = *visit_at(w, last.previous))
        *APPEND(&w->escape, w->moves) = (atros_move){last.edge, last.arc};
}

bool atros_walk(atros_walker *w, const atros_edge *edges, int32_t edge_count, int32_t nodes, float beam,
                bool *reached, atros_walked *walked) {
    if (setjmp(w->escape)) return false;
    w->beam = beam;
    w->moves.count = 0;
    table_keep(&w->visits, 0);
    RESERVE(&w->escape, w->nodes, nodes);
    for (int32_t node = 0; node < nodes; node++) w->nodes.items[node] = (text_node){ATROS_NONE, -INFINITY};
    reach(w, (visit){.place = {w->language->start, TOP_LEVEL}, .previous = ATROS_NONE});
    visit ending = {.score = -INFINITY};
    for (int32_t node = 0, edge = 0; node < nodes; node++) {
        ending = close_node(w, node, node == nodes - 1);
        reached[node] = w->nodes.items[node].first_visit != ATROS_NONE;
        for (; edge < edge_count && edges[edge].source == node; edge++) cross_edge(w, edges, edge);
    }
    if (ending.score > -INFINITY) list_moves(w, ending);
    *walked = (atros_walked){w->moves.items, w->moves.count, ending.score};
    return true;
}

static bool prepare(atros_walker *w, int32_t labels) {
    if (setjmp(w->escape)) return false;
    w->seen_at = allocate(&w->escape, (size_t)labels * sizeof *w->seen_at);
    const int32_t *callee = w->language->callee;
    for (int32_t label = ATROS_END + 1; label < labels; label++) {
        if (callee[label] == ATROS_NONE) continue;
        if (callee[label - 1] == ATROS_NONE) APPEND(&w->escape, w->call_labels)->first = label;
        w->call_labels.items[w->call_labels.count - 1].last = label + 1;
    }
    return true;
}

atros_walker *atros_walker_new(const atros_transducer *language) {
    atros_walker *w = malloc(sizeof *w);
    if (!w) return NULL;
    *w = (atros_walker){.language = language, .visits = table_new(&w->escape, sizeof(visit)),
                        .calls = calls_new(&w->escape)};
    if (prepare(w, language->words.count)) return w;
    atros_walker_free(w);
    return NULL;
}

void atros_walker_free(atros_walker *w) {
    table_free(&w->visits);
    table_free(&w->calls);
    void *arrays[] = {w->call_labels.items, w->queue.items, w->found.items, w->seen_at, w->nodes.items, w->moves.items};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    free(w);
}
