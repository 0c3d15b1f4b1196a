/* The best paths of a lattice, one after another: an A* search with bounded effort. */
#include "results/lattices.h"

enum { EFFORT = 2000, EFFORT_A_PATH = 1000 }; /* in partial paths */

/* A link out of a node. Those of one node are sorted by their loss against the best way on from it. */
typedef struct {
    int32_t source, link;
    double loss;
} choice;

/* A partial path, about to take a choice. */
typedef struct {
    double loss;
    int32_t serial; /* of equals, the newest goes on */
    int32_t choice;
    uint64_t prefix; /* a hash of its words or symbols */
    int32_t depth;   /* of slots */
    int32_t trail;
} candidate;

typedef struct {
    int32_t link, before;
} trail;

struct atros_paths {
    arena *a;
    const atros_word_lattice *lattice;
    bool by_meaning;
    choice *choices;
    int32_t *first_choice; /* [node + 1] */
    table *seen;           /* nodes with prefixes */
    LIST(candidate) heap;
    LIST(trail) trails;
    int32_t serial, effort;
};

static int better_choice_first(const void *first, const void *second) {
    const choice *x = first, *y = second;
    if (x->source != y->source) return x->source - y->source;
    return x->loss < y->loss ? -1 : x->loss > y->loss ? 1 : x->link - y->link;
}

static bool goes_before(const candidate *x, const candidate *y) {
    return x->loss != y->loss ? x->loss < y->loss : x->serial > y->serial;
}

static void push(atros_paths *p, candidate added) {
    added.serial = ++p->serial;
    PUSH(p->a, p->heap, added);
    int32_t at = p->heap.count - 1;
    for (; at && goes_before(&added, &p->heap.items[(at - 1) / 2]); at = (at - 1) / 2)
        p->heap.items[at] = p->heap.items[(at - 1) / 2];
    p->heap.items[at] = added;
}

static candidate pop(atros_paths *p) {
    candidate *heap = p->heap.items, best = heap[0], moved = heap[--p->heap.count];
    int32_t at = 0;
    for (int32_t child = 1; child < p->heap.count; at = child, child = 2 * at + 1) {
        child += child + 1 < p->heap.count && goes_before(&heap[child + 1], &heap[child]);
        if (!goes_before(&heap[child], &moved)) break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    return best;
}

static void push_node(atros_paths *p, candidate c, int32_t node) {
    c.choice = p->first_choice[node];
    if (c.choice < p->first_choice[node + 1]) push(p, c);
}

atros_paths *paths_of(arena *a, const atros_word_lattice *l, bool by_meaning) {
    atros_paths *p = NEW(a, atros_paths, 1);
    *p = (atros_paths){a, l, by_meaning, NEW(a, choice, l->links), NEW(a, int32_t, l->nodes + 1),
                       arena_table(a, sizeof(key)), .effort = EFFORT};
    const double *rest = path_totals(a, l, true, true);
    for (int32_t link = 0; link < l->links; link++) {
        double loss = rest[l->source[link]] - (link_score(l, link) + rest[l->target[link]]);
        p->choices[link] = (choice){l->source[link], link, isnan(loss) ? INFINITY : loss};
        p->first_choice[l->source[link] + 1]++;
    }
    qsort(p->choices, (size_t)l->links, sizeof(choice), better_choice_first);
    for (int32_t node = 0; node < l->nodes; node++) p->first_choice[node + 1] += p->first_choice[node];
    push_node(p, (candidate){.trail = ATROS_NONE}, 0);
    return p;
}

/* By meaning, only the words of slots and tags tell paths apart, and not those of free text. */
static void extend_prefix(const atros_paths *p, candidate *c, int32_t link) {
    const char *output = p->by_meaning ? string_at(&p->lattice->outputs, p->lattice->output[link]) : "";
    bool is_tagged = false;
    for (const char *s = *output ? output : NULL; s; s = next_symbol(s)) {
        c->prefix = hash_bytes(c->prefix, s, strcspn(s, (char[]){SYMBOL_SEPARATOR, 0}));
        c->depth += (*s == OPEN) - (*s == CLOSE);
        is_tagged |= *s == BEGIN_TAG || *s == INSIDE_TAG || *s == COPY;
    }
    if (c->depth < 0 || has_symbol(output, FREE)) c->depth = 0;
    int32_t word = p->lattice->word[link];
    if (word && (!p->by_meaning || c->depth || is_tagged)) c->prefix = hash_bytes(c->prefix, &word, sizeof word);
}

static scored_path unwound(atros_paths *p, int32_t last) {
    scored_path path = {0};
    for (int32_t at = last; at != ATROS_NONE; at = p->trails.items[at].before) path.links.count++;
    path.links.items = NEW(p->a, int32_t, path.links.count);
    for (int32_t at = last, i = path.links.count; at != ATROS_NONE; at = p->trails.items[at].before)
        path.links.items[--i] = p->trails.items[at].link;
    EACH(int32_t, link, path.links) path.score += link_score(p->lattice, *link);
    return path;
}

scored_path next_path(atros_paths *p) {
    while (p->heap.count && p->effort > 1) {
        p->effort--;
        candidate c = pop(p), second_best = c;
        const choice *taken = &p->choices[c.choice];
        if (++second_best.choice < p->first_choice[taken->source + 1]) {
            second_best.loss = c.loss - taken->loss + taken[1].loss;
            push(p, second_best);
        }
        extend_prefix(p, &c, taken->link);
        int32_t node = p->lattice->target[taken->link];
        bool is_new;
        table_find(p->seen, &(key){c.prefix, (uint64_t)node}, &is_new);
        if (!is_new) continue;
        PUSH(p->a, p->trails, (trail){taken->link, c.trail});
        c.trail = p->trails.count - 1;
        if (node == p->lattice->nodes - 1) {
            p->effort += EFFORT_A_PATH;
            return unwound(p, c.trail);
        }
        push_node(p, c, node);
    }
    return (scored_path){.score = -INFINITY};
}

atros_paths *atros_paths_new(const atros_word_lattice *lattice, bool by_meaning) {
    arena *a = arena_new();
    if (!a) return NULL;
    if (setjmp(a->escape)) return give_up(a, NULL);
    return paths_of(a, lattice, by_meaning);
}

int32_t atros_paths_next(atros_paths *p, const int32_t **links) {
    if (setjmp(p->a->escape)) return -1;
    integers found = next_path(p).links;
    *links = found.items;
    return found.count;
}

void atros_paths_free(atros_paths *p) { arena_free(p->a); }
