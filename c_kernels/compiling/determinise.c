/* Trimming, epsilon removal and the weighted subset construction. A label and its output count as one symbol. */
#include <math.h>

#include "base/containers.h"

enum { START, FINAL };

typedef struct {
    int32_t state;
    double residual;
} member;

/* A state of the result. Its members lie together in `members`. */
typedef struct {
    int32_t first, count;
} subset;

typedef struct {
    key hash;
    int32_t number;
} known_subset;

/* The best weight with which the subset in hand gets to a state by a symbol. */
typedef struct {
    uint64_t symbol, state;
    double weight;
    int32_t next; /* of those with the same symbol */
} step;

typedef struct {
    key symbol;
    int32_t first_step, last_step;
} symbol_steps;

typedef struct {
    jmp_buf escape;
    const atros_graph *graph;
    int32_t *first_arc, *next_arc; /* chains of arcs, by state */
    bool *is_alive;
    int64_t effort; /* the arcs that may still be looked at */
    LIST(subset) subsets;
    LIST(member) members, queue;
    int32_t *number_alone; /* by state: the subset that holds nothing else */
    table known, steps, symbols;
    LIST(atros_graph_arc) arcs;
} workspace;

static uint64_t symbol_of(const atros_graph_arc *arc) { return (uint64_t)arc->label << 32 | (uint32_t)arc->output; }

/* Chains every arc to its target, or else those that are no dead end to their source. Chains keep the arcs' order. */
static void chain_arcs(workspace *w, bool to_targets) {
    for (int32_t state = 0; state < w->graph->states; state++) w->first_arc[state] = ATROS_NONE;
    for (int32_t i = w->graph->count - 1; i >= 0; i--) {
        const atros_graph_arc *arc = &w->graph->arcs[i];
        if (!to_targets && !w->is_alive[arc->target]) continue;
        int32_t *first = &w->first_arc[to_targets ? arc->target : arc->source];
        w->next_arc[i] = *first;
        *first = i;
    }
}

static void trim(workspace *w) {
    chain_arcs(w, true);
    w->is_alive[FINAL] = true;
    APPEND(&w->escape, w->queue)->state = FINAL;
    while (w->queue.count) {
        int32_t state = w->queue.items[--w->queue.count].state;
        for (int32_t i = w->first_arc[state]; i != ATROS_NONE; i = w->next_arc[i]) {
            int32_t source = w->graph->arcs[i].source;
            if (!w->is_alive[source]) APPEND(&w->escape, w->queue)->state = source;
            w->is_alive[source] = true;
        }
    }
    chain_arcs(w, false);
}

static int32_t new_subset(workspace *w, const member *members, int32_t count) {
    *APPEND(&w->escape, w->subsets) = (subset){w->members.count, count};
    for (int32_t i = 0; i < count; i++) *APPEND(&w->escape, w->members) = members[i];
    return w->subsets.count - 1;
}

static int32_t number_of_state(workspace *w, int32_t state) {
    if (w->number_alone[state] == ATROS_NONE) w->number_alone[state] = new_subset(w, &(member){state, 0}, 1);
    return w->number_alone[state];
}

static uint64_t scrambled(uint64_t bits) {
    for (int round = 0; round < 3; round++) {
        bits = (bits + 1) * 0x9E3779B97F4A7C15u;
        bits ^= bits >> 31;
    }
    return bits;
}

static int by_state(const void *a, const void *b) { return ((const member *)a)->state - ((const member *)b)->state; }

/* Subsets are told apart by a hash of 128 bits. */
static int32_t number_of_subset(workspace *w, member *members, int32_t count) {
    qsort(members, (size_t)count, sizeof *members, by_state);
    key hash = {0, 1};
    for (int32_t i = 0; i < count; i++) {
        uint64_t residual;
        memcpy(&residual, &members[i].residual, sizeof residual);
        hash.high = scrambled(scrambled(hash.high + (uint64_t)members[i].state) + residual);
        hash.low = scrambled(hash.low + hash.high);
    }
    bool is_new;
    int32_t index = table_find(&w->known, &hash, &is_new);
    known_subset *known = table_item(&w->known, index);
    if (is_new) known->number = new_subset(w, members, count);
    return known->number;
}

static step *step_at(const workspace *w, int32_t index) { return table_item(&w->steps, index); }

static void list_by_symbol(workspace *w, uint64_t symbol, int32_t index) {
    bool is_new;
    int32_t place = table_find(&w->symbols, &(key){symbol, 0}, &is_new);
    symbol_steps *listed = table_item(&w->symbols, place);
    *(is_new ? &listed->first_step : &step_at(w, listed->last_step)->next) = index;
    listed->last_step = index;
}

/* Keeps the better way. A state that is reached by no symbol is queued, so that its arcs are followed too. */
static void take_step(workspace *w, uint64_t symbol, int32_t state, double weight) {
    if (!(weight > -INFINITY)) return;
    bool is_new;
    int32_t index = table_find(&w->steps, &(key){symbol, (uint64_t)state}, &is_new);
    step *known = step_at(w, index);
    if (!is_new && weight <= known->weight) return;
    known->weight = weight;
    if (is_new) known->next = ATROS_NONE;
    if (!symbol) *APPEND(&w->escape, w->queue) = (member){state, weight};
    else if (is_new) list_by_symbol(w, symbol, index);
}

static bool find_steps(workspace *w, subset from) {
    table_keep(&w->steps, 0);
    table_keep(&w->symbols, 0);
    w->queue.count = 0;
    for (int32_t i = from.first; i < from.first + from.count; i++)
        take_step(w, 0, w->members.items[i].state, w->members.items[i].residual);
    for (int32_t head = 0; head < w->queue.count; head++) {
        member at = w->queue.items[head];
        for (int32_t i = w->first_arc[at.state]; i != ATROS_NONE; i = w->next_arc[i]) {
            if (--w->effort < 0) return false;
            const atros_graph_arc *arc = &w->graph->arcs[i];
            take_step(w, symbol_of(arc), arc->target, arc->weight + at.residual);
        }
    }
    return true;
}

static void add_arc(workspace *w, int32_t source, uint64_t symbol, int32_t target, double weight) {
    *APPEND(&w->escape, w->arcs) = (atros_graph_arc){source, (int32_t)(symbol >> 32), (int32_t)symbol, target, weight};
}

/* One arc for all the steps with a symbol. It has the best of their weights, and the rest is left for later arcs. */
static void add_merged_arc(workspace *w, int32_t source, int32_t first_step) {
    double top = -INFINITY;
    for (int32_t i = first_step; i != ATROS_NONE; i = step_at(w, i)->next) top = fmax(top, step_at(w, i)->weight);
    w->queue.count = 0;
    for (int32_t i = first_step; i != ATROS_NONE; i = step_at(w, i)->next) {
        double residual = rint((step_at(w, i)->weight - top) * ATROS_STEPS_IN_A_NAT) / ATROS_STEPS_IN_A_NAT;
        *APPEND(&w->escape, w->queue) = (member){(int32_t)step_at(w, i)->state, residual < 0 ? residual : 0};
    }
    add_arc(w, source, step_at(w, first_step)->symbol, number_of_subset(w, w->queue.items, w->queue.count), top);
}

static bool add_arcs_of(workspace *w, int32_t source, bool merges) {
    subset from = w->subsets.items[source];
    int32_t first = w->first_arc[w->members.items[from.first].state];
    if (from.count == 1 && first != ATROS_NONE && w->next_arc[first] == ATROS_NONE) {
        const atros_graph_arc *only = &w->graph->arcs[first];
        if (symbol_of(only)) { /* most states of a list have nothing to merge */
            add_arc(w, source, symbol_of(only), number_of_state(w, only->target), only->weight);
            return true;
        }
    }
    if (!find_steps(w, from)) return false;
    for (int32_t place = 0; place < w->symbols.count; place++) {
        const symbol_steps *listed = table_item(&w->symbols, place);
        if (merges && listed->first_step != listed->last_step) {
            add_merged_arc(w, source, listed->first_step);
            continue;
        }
        for (int32_t i = listed->first_step; i != ATROS_NONE; i = step_at(w, i)->next) {
            const step *taken = step_at(w, i);
            add_arc(w, source, taken->symbol, number_of_state(w, (int32_t)taken->state), taken->weight);
        }
    }
    return true;
}

/* Unless it `merges`, each subset has one state, and only the epsilons are removed. */
static bool expand(workspace *w, bool merges, int64_t effort) {
    w->effort = effort;
    w->subsets.count = w->members.count = w->arcs.count = 0;
    for (int32_t state = 0; state < w->graph->states; state++) w->number_alone[state] = ATROS_NONE;
    number_of_state(w, START);
    for (int32_t source = 0; source < w->subsets.count; source++)
        if (!add_arcs_of(w, source, merges)) return false;
    return true;
}

static void copy_live_arcs(workspace *w) {
    w->arcs.count = 0;
    for (int32_t state = 0; state < w->graph->states; state++)
        for (int32_t i = w->first_arc[state]; i != ATROS_NONE; i = w->next_arc[i])
            *APPEND(&w->escape, w->arcs) = w->graph->arcs[i];
}

static bool determinise(workspace *w, int64_t effort, atros_graph *result) {
    if (setjmp(w->escape)) return false;
    size_t states = (size_t)w->graph->states;
    w->first_arc = allocate(&w->escape, states * sizeof *w->first_arc);
    w->next_arc = allocate(&w->escape, (size_t)w->graph->count * sizeof *w->next_arc);
    w->is_alive = allocate(&w->escape, states * sizeof *w->is_alive);
    w->number_alone = allocate(&w->escape, states * sizeof *w->number_alone);
    RESERVE(&w->escape, w->arcs, w->graph->count + 1);
    trim(w);
    bool is_expanded = expand(w, true, effort) || expand(w, false, effort);
    if (!is_expanded) copy_live_arcs(w);
    *result = (atros_graph){is_expanded ? w->subsets.count : w->graph->states, w->arcs.count, w->arcs.items};
    w->arcs.items = NULL;
    return true;
}

bool atros_determinise(const atros_graph *graph, int64_t effort, atros_graph *result) {
    workspace *w = calloc(1, sizeof *w);
    if (!w) return false;
    w->graph = graph;
    w->known = table_new(&w->escape, sizeof(known_subset));
    w->steps = table_new(&w->escape, sizeof(step));
    w->symbols = table_new(&w->escape, sizeof(symbol_steps));
    bool is_done = determinise(w, effort, result);
    table_free(&w->known);
    table_free(&w->steps);
    table_free(&w->symbols);
    void *arrays[] = {w->first_arc,     w->next_arc,      w->is_alive,    w->number_alone,
                      w->subsets.items, w->members.items, w->queue.items, w->arcs.items};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    free(w);
    return is_done;
}

void atros_arcs_free(atros_graph_arc *arcs_of_result) { free(arcs_of_result); }
