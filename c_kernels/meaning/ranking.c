/* Chooses among the parses of the same words by hassil's rules, which weights cannot do without biasing the search. */
#include "meaning/sentence.h"
#include "search/calls.h"

static const char PREFERRED_SLOT[] = "name";

/* The parts of a cost add up along a path, and each outweighs all that follow it. */
enum {
    REFUSALS,
    TIER,
    NAME_LETTERS, /* negative: those of the preferred slot */
    WILDCARDS,
    FIXED_LETTERS, /* negative: those outside slots */
    UNREAD,        /* the cost of the words that a wildcard takes, or that are passed over */
    ORDER,
    READING, /* with the small costs that order the readings of a token */
    JOINS,
    PARTS,
};

enum { NO_SLOT, IN_NAME, IN_WILDCARD, IN_OTHER_SLOT };

/* The best way found to be at one place of the transducer at one node of the text. Its key ends before `cost`. */
typedef struct {
    place at; /* its state is ATROS_NONE after the end */
    int32_t node;
    int16_t slot, may_touch; /* the next word needs no space before it */
    double cost[PARTS];
    int32_t trail, changes;
} visit;

typedef struct {
    atros_move move;
    int32_t before;
} trail;

typedef struct {
    arena *a;
    const atros_transducer *t;
    table *visits, *calls;
    integers *at_node;
    LIST(trail) trails;
} ranker;

static visit visit_at(const ranker *r, int32_t index) { return *(visit *)table_item(r->visits, index); }

static bool is_cheaper(const visit *v, const visit *other) {
    for (int part = 0; part < PARTS; part++)
        if (v->cost[part] != other->cost[part]) return v->cost[part] < other->cost[part];
    return false;
}

/* Returns the visit if this way to it is the best so far. One that improves without end lies on a gaining loop. */
static int32_t offer(ranker *r, visit way, int32_t edge, int32_t arc) {
    bool is_new;
    int32_t index = table_find(r->visits, &way, &is_new);
    visit *known = table_item(r->visits, index);
    if (!is_new && (!is_cheaper(&way, known) || known->changes > r->visits->count)) return ATROS_NONE;
    if (is_new) PUSH(r->a, r->at_node[way.node], index);
    PUSH(r->a, r->trails, (trail){{edge, arc}, way.trail});
    way.trail = r->trails.count - 1;
    way.changes = is_new ? 0 : known->changes + 1;
    *known = way;
    return index;
}

static void take_output(arena *a, visit *v, const char *output) {
    symbols taken = {0};
    add_symbols(a, &taken, 0, output);
    EACH(symbol, s, taken) {
        if (s->kind == CLOSE) v->may_touch |= v->slot != IN_WILDCARD; /* hassil needs no space after an entry */
        if (s->kind == CLOSE) v->slot = NO_SLOT;
        if (s->kind == OPEN) v->slot = same(s->text, PREFERRED_SLOT) ? IN_NAME : IN_OTHER_SLOT;
        if (s->kind == FREE) v->slot = IN_WILDCARD;
        if (s->kind == JOIN) v->may_touch = true;
        if (s->kind == RANK) v->cost[TIER] += take_integer(a, &s->text);
        if (s->kind == RANK) v->cost[ORDER] += take_integer(a, &s->text);
    }
    v->cost[WILDCARDS] += has_symbol(output, FREE);
    v->cost[JOINS] += has_symbol(output, JOIN);
    v->cost[REFUSALS] += has_symbol(output, REFUSE);
}

/* Adds the places that no further word is needed for. */
static void close_node(ranker *r, int32_t node) {
    const atros_transducer *t = r->t;
    integers pending = {0};
    EACH(int32_t, index, r->at_node[node]) PUSH(r->a, pending, *index);
    for (int32_t head = 0; head < pending.count; head++) {
        visit from = visit_at(r, pending.items[head]);
        if (from.at.state == ATROS_NONE) continue;
        for (int32_t arc = t->first_arc[from.at.state]; arc < t->first_arc[from.at.state + 1]; arc++) {
            if (t->label[arc] > ATROS_END && t->callee[t->label[arc]] == ATROS_NONE) continue;
            visit way = from;
            take_output(r->a, &way, output_of(t, arc));
            move outcome = take_silent_arc(t, r->calls, arc, &way.at);
            if (outcome == SENTENCE_ENDS) way.at.state = ATROS_NONE, way.slot = NO_SLOT, way.may_touch = false;
            int32_t improved = outcome == TOO_DEEP ? ATROS_NONE : offer(r, way, ATROS_NONE, arc);
            if (improved != ATROS_NONE) PUSH(r->a, pending, improved);
        }
    }
}

static int32_t letters_of(const char *word) {
    int32_t count = 0;
    for (; *word; word += character_length(word)) count++;
    return count;
}

static void cross_edge(ranker *r, visit from, const atros_edge *edges, int32_t edge) {
    const atros_transducer *t = r->t;
    const atros_edge *e = &edges[edge];
    from.node = e->target;
    from.cost[UNREAD] += rint(-e->weight);
    from.cost[READING] -= e->weight;
    if (e->first == e->last) offer(r, from, edge, ATROS_NONE);
    int32_t end = first_arc_from(t, from.at.state, e->last);
    for (int32_t arc = first_arc_from(t, from.at.state, e->first); arc < end; arc++) {
        visit way = from;
        int32_t letters = letters_of(word_of(t, t->label[arc]));
        way.at.state = t->target[arc];
        way.may_touch = false;
        way.cost[NAME_LETTERS] -= way.slot == IN_NAME ? letters + 1 : 0;
        way.cost[FIXED_LETTERS] -= way.slot == NO_SLOT ? letters : 0;
        offer(r, way, edge, arc);
    }
}

static atros_walked best_walk(const ranker *r, integers at_end) {
    LIST(atros_move) moves = {0};
    EACH(int32_t, index, at_end) {
        visit v = visit_at(r, *index);
        for (int32_t at = v.trail; v.at.state == ATROS_NONE && at; at = r->trails.items[at].before)
            PUSH(r->a, moves, r->trails.items[at].move);
    }
    return (atros_walked){moves.items, moves.count, moves.count ? 0 : -INFINITY};
}

atros_walked walk_ranked(arena *a, const atros_transducer *t, const atros_edge *edges, int32_t edge_count,
                         int32_t nodes, const bool *is_joint, bool *reached) {
    ranker r = {a, t, arena_table(a, sizeof(visit)), arena_table(a, sizeof(call)), NEW(a, integers, nodes), {0}};
    offer(&r, (visit){.at = {t->start, TOP_LEVEL}}, ATROS_NONE, ATROS_NONE);
    for (int32_t node = 0, first_edge = 0, last_edge = 0; node < nodes; node++, first_edge = last_edge) {
        while (last_edge < edge_count && edges[last_edge].source == node) last_edge++;
        close_node(&r, node);
        reached[node] = r.at_node[node].count > 0;
        EACH(int32_t, index, r.at_node[node]) {
            visit from = visit_at(&r, *index);
            if (from.at.state == ATROS_NONE || (is_joint[node] && !from.may_touch)) continue;
            for (int32_t edge = first_edge; edge < last_edge; edge++) cross_edge(&r, from, edges, edge);
        }
    }
    return best_walk(&r, r.at_node[nodes - 1]);
}
