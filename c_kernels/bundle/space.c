/* Reads and checks the parts of a bundle that are searched. */
#include <math.h>

#include "bundle/file.h"
#include "search/calls.h"

enum { MOST_BACKOFFS = 64, MOST_PHONES = 500, MOST_STATES = 16, POSITIONS = 4, MOST_LOOK_AHEAD = 100 };
static const double NEVER = -1.1e30; /* other tools write that as a vast cost */

static const int32_t *read_backoffs(section s, int32_t states) {
    const int32_t *backoff = read_integers(s, "backoff", states, ATROS_NONE, states - 1);
    for (int32_t state = 0; state < states; state++) {
        int32_t steps = 0;
        for (int32_t at = backoff[state]; at != ATROS_NONE && steps <= MOST_BACKOFFS; at = backoff[at]) steps++;
        if (steps > MOST_BACKOFFS) check(s, "backoff", false);
    }
    return backoff;
}

typedef struct {
    arena *a;
    uint8_t *levels; /* by state: one more than the most calls that it has been reached in */
    integers pending;
} nesting;

static void reach(nesting *n, int32_t state, int level) {
    if (state == ATROS_NONE || level <= n->levels[state]) return;
    n->levels[state] = (uint8_t)level;
    PUSH(n->a, n->pending, state);
}

/* No task calls itself. One that did could have exponentially many stacks before its first word. */
static bool calls_end(arena *a, const atros_transducer *t) {
    nesting n = {a, NEW(a, uint8_t, t->states), {0}};
    reach(&n, t->start, 1);
    while (n.pending.count) {
        int32_t state = n.pending.items[--n.pending.count], level = n.levels[state];
        if (level > MAX_CALL_DEPTH + 1) return false;
        reach(&n, t->backoff[state], level);
        for (int32_t arc = t->first_arc[state]; arc < t->first_arc[state + 1]; arc++) {
            if (t->label[arc] != ATROS_END) reach(&n, t->target[arc], level);
            reach(&n, t->callee[t->label[arc]], level + 1);
        }
    }
    return true;
}

atros_transducer read_transducer(section s) {
    atros_transducer t = {.words = read_strings(s, "words"), .outputs = read_strings(s, "outputs")};
    int32_t arcs = length_of(s, "label");
    t.states = length_of(s, "backoff");
    t.start = read_integer(s, "start", 0, t.states - 1);
    t.first_arc = read_bounds(s, "first_arc", t.states, arcs);
    t.label = read_integers(s, "label", arcs, 0, t.words.count - 1);
    t.target = read_integers(s, "target", arcs, 0, t.states - 1);
    t.weight = read_floats(s, "weight", arcs, NEVER, MOST_MAGNITUDE);
    t.output = has(s, "output") ? read_integers(s, "output", arcs, 0, t.outputs.count - 1) : NULL;
    t.backoff = read_backoffs(s, t.states);
    t.backoff_weight = read_floats(s, "backoff_weight", t.states, NEVER, MOST_MAGNITUDE);
    t.callee = read_integers(s, "callee", t.words.count, ATROS_NONE, t.states - 1);
    check(s, "callee",
          t.words.count > ATROS_END && t.callee[ATROS_EPSILON] == ATROS_NONE && t.callee[ATROS_END] == ATROS_NONE);
    check(s, "callee", calls_end(s.file->a, &t));
    return t;
}

static atros_hmms read_hmms(section s, int32_t senones) {
    atros_hmms h = {.phones = read_integer(s, "phones", 1, MOST_PHONES)};
    h.contexts = read_integer(s, "contexts", 1, h.phones);
    h.states = read_integer(s, "states", 1, MOST_STATES);
    h.silence = read_integer(s, "silence", 0, h.phones - 1);
    h.linear = read_flag(s, "linear");
    int32_t hmms = length_of(s, "topology_of"), matrix = (h.states + 1) * (h.states + 1);
    int32_t topologies = length_of(s, "transitions") / matrix;
    h.context_of = read_integers(s, "context_of", h.phones, 0, h.contexts - 1);
    int32_t rows = length_of(s, "hmm_of") / h.contexts;
    h.row_of = read_integers(s, "row_of", POSITIONS * h.phones * h.contexts, 0, rows - 1);
    h.hmm_of = read_integers(s, "hmm_of", rows * h.contexts, 0, hmms - 1);
    h.base_hmm = read_integers(s, "base_hmm", h.phones, 0, hmms - 1);
    h.senones = read_integers(s, "senones", product(s, hmms, h.states), 0, senones - 1);
    h.topology_of = read_integers(s, "topology_of", hmms, 0, topologies - 1);
    h.transitions = read_floats(s, "transitions", topologies * matrix, -INFINITY, 1);
    return h;
}

/* Fillers have phones, and what is no word has none. */
static void check_silent_labels(section s, const atros_pronunciations *p, const atros_transducer *t) {
    bool are_right = true;
    for (int32_t label = 0; label < p->labels + p->fillers; label++)
        for (int32_t variant = p->first_variant[label]; variant < p->first_variant[label + 1]; variant++) {
            bool is_silent = p->phones[p->first_phone[variant]] == ATROS_NONE;
            are_right &=
                label >= p->labels ? !is_silent : is_silent || (label > ATROS_END && t->callee[label] == ATROS_NONE);
        }
    check(s, "first_phone", are_right);
}

static atros_pronunciations read_pronunciations(section s, const atros_transducer *t, int32_t phone_count) {
    atros_pronunciations p = {.labels = read_integer(s, "labels", t->words.count, t->words.count)};
    int32_t variants = length_of(s, "first_phone"), length = length_of(s, "phones");
    p.fillers = read_integer(s, "fillers", 1, variants);
    p.first_variant = read_bounds(s, "first_variant", p.labels + p.fillers, variants);
    p.first_phone = read_integers(s, "first_phone", variants, 0, length - 1);
    p.weight = read_floats(s, "weight", variants, NEVER, -NEVER);
    p.phones = read_shorts(s, "phones", length, ATROS_NONE, 2 * phone_count - 1);
    check(s, "phones", p.phones[length - 1] == ATROS_NONE);
    check_silent_labels(s, &p, t);
    return p;
}

static atros_network read_network(section s, int32_t senones) {
    atros_network n = {.transducer = read_transducer(part(s, "transducer")),
                       .hmms = read_hmms(part(s, "hmms"), senones)};
    n.pronunciations = read_pronunciations(part(s, "pronunciations"), &n.transducer, n.hmms.phones);
    n.language_weight = (float)read_number(s, "language_weight", 0, MOST_MAGNITUDE);
    n.word_look_ahead = (float)read_number(s, "word_look_ahead", 0, MOST_MAGNITUDE);
    n.language_look_ahead = read_flag(s, "language_look_ahead");
    return n;
}

static atros_options read_options(section s) {
    return (atros_options){
        .beam = (float)read_number(s, "beam", 0, INFINITY),
        .phone_beam = (float)read_number(s, "phone_beam", 0, INFINITY),
        .word_beam = (float)read_number(s, "word_beam", 0, INFINITY),
        .lattice_beam = (float)read_number(s, "lattice_beam", 0, MOST_MAGNITUDE),
        .max_active = read_integer(s, "max_active", 1, INT32_MAX),
        .tree_bytes = read_number(s, "tree_bytes", 0, 2147483648.0),
        .trace_phones = has(s, "trace_phones") && read_flag(s, "trace_phones"),
    };
}

/* `dimension` is that of the frames that it is fed. */
atros_search_space read_search_space(section s, int32_t dimension) {
    atros_search_space space = {
        .mixtures = OPTIONAL(atros_mixtures, s, "mixtures", read_mixtures(part(s, "mixtures"), dimension))};
    space.senones = space.mixtures ? space.mixtures->senones : dimension;
    space.network = read_network(part(s, "network"), space.senones);
    space.options = read_options(part(s, "options"));
    space.phone_loop = OPTIONAL(atros_network, s, "phone_loop", read_network(part(s, "phone_loop"), space.senones));
    check(s, "phone_loop", space.phone_loop && space.phone_loop->hmms.phones == space.network.hmms.phones);
    space.phone_loop_options = read_options(part(s, "phone_loop_options"));
    space.cheap_phones = OPTIONAL(atros_mixtures, s, "cheap_phones", read_mixtures(part(s, "cheap_phones"), dimension));
    const atros_hmms *hmms = &space.network.hmms;
    check(s, "cheap_phones", !space.cheap_phones || space.cheap_phones->senones == hmms->phones * hmms->states);
    space.look_ahead_frames = read_integer(s, "look_ahead_frames", space.cheap_phones != NULL, MOST_LOOK_AHEAD);
    check(s, "look_ahead_frames", !space.look_ahead_frames || space.mixtures || space.senones >= hmms->phones);
    space.look_ahead_weight = (float)read_number(s, "look_ahead_weight", 0, MOST_MAGNITUDE);
    space.skipping = read_skipping(part(s, "skipping"), dimension);
    return space;
}
