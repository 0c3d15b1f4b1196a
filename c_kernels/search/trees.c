#include "search/trees.h"

#include <math.h>

struct chunk {
    struct chunk *next;
    uint64_t memory[];
};

struct bucket {
    int32_t words;
    node *child;
};

typedef struct {
    key state;
    tree *tree;
} planted;

void tree_cache_init(tree_cache *f, const atros_network *network, jmp_buf *escape) {
    size_t symbols = 2 * (size_t)network->hmms.phones + 1;
    *f = (tree_cache){.network = network, .escape = escape, .by_state = table_new(escape, sizeof(planted))};
    f->buckets = allocate(escape, symbols * sizeof *f->buckets);
    f->phones_seen = allocate(escape, symbols * sizeof *f->phones_seen);
}

static void *take(tree_cache *f, tree *t, size_t bytes) {
    struct chunk *chunk = malloc(bytes += sizeof *chunk);
    if (!chunk) longjmp(*f->escape, 1);
    chunk->next = t->chunks;
    t->chunks = chunk;
    t->bytes += bytes;
    f->bytes += bytes;
    return chunk->memory;
}

static void fell(tree_cache *f, tree *t) {
    if (!t) return;
    for (struct chunk *chunk = t->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
    f->bytes -= t->bytes;
    f->dropped++;
    free(t);
}

void tree_cache_free(tree_cache *f) {
    for (int32_t i = 0; i < f->by_state.count; i++) fell(f, ((planted *)table_item(&f->by_state, i))->tree);
    table_free(&f->by_state);
    free(f->unsorted.items);
    free(f->buckets);
    free(f->phones_seen);
}

void evict_unused_trees(tree_cache *f) {
    planted *all = table_item(&f->by_state, 0);
    for (int32_t i = 0; i < f->by_state.count; i++)
        for (tree *t = all[i].tree; t->in_use && t->backoff; t = t->backoff) t->backoff->in_use = true;
    int32_t kept = 0;
    for (int32_t i = 0; i < f->by_state.count; i++) {
        if (all[i].tree->in_use) {
            all[i].tree->in_use = false;
            all[kept++] = all[i];
        } else {
            fell(f, all[i].tree);
        }
    }
    table_keep(&f->by_state, kept);
}

/* Lists the pronunciations of a label, and tells whether they are spoken. */
static bool list_variants(tree_cache *f, int32_t label, int32_t arc, float weight) {
    const atros_pronunciations *p = &f->network->pronunciations;
    for (int32_t variant = p->first_variant[label]; variant < p->first_variant[label + 1]; variant++)
        *APPEND(f->escape, f->unsorted) = (word){p->first_phone[variant], label, arc, weight + p->weight[variant]};
    return label > ATROS_END && label < p->labels && f->network->transducer.callee[label] == ATROS_NONE;
}

static void list_words(tree_cache *f, tree *t) {
    const atros_transducer *language = &f->network->transducer;
    const atros_pronunciations *p = &f->network->pronunciations;
    /* A pause in a state that only passes paths on can as well be taken in the next one. */
    bool speaks = t->backoff, ends = false;
    f->unsorted.count = 0;
    for (int32_t arc = language->first_arc[t->state]; arc < language->first_arc[t->state + 1]; arc++) {
        int32_t label = language->label[arc];
        speaks |= list_variants(f, label, arc, f->network->language_weight * language->weight[arc]);
        ends |= label == ATROS_END;
    }
    t->only_pauses = !speaks;
    for (int32_t filler = 0; (speaks || ends) && filler < p->fillers; filler++)
        list_variants(f, p->labels + filler, ATROS_NONE, 0);
    t->root.word_count = f->unsorted.count;
    t->root.words = take(f, t, (size_t)f->unsorted.count * sizeof(word));
    for (int32_t i = 0; i < f->unsorted.count; i++) t->root.words[i] = f->unsorted.items[i];
}

tree *tree_of(tree_cache *f, int32_t state) {
    bool is_new;
    planted *place = table_item(&f->by_state, table_find(&f->by_state, &(key){.low = (uint64_t)state}, &is_new));
    if (!is_new) return place->tree;
    place->tree = NULL; /* in case the allocation fails */
    tree *t = place->tree = allocate(f->escape, sizeof *t);
    t->state = state;
    t->root.tree = t;
    f->bytes += t->bytes = sizeof *t;
    f->built++;
    const atros_transducer *language = &f->network->transducer;
    if (language->backoff[state] != ATROS_NONE) {
        t->backoff = tree_of(f, language->backoff[state]);
        t->root.twin = &t->backoff->root;
        t->root.twin_weight = f->network->language_weight * language->backoff_weight[state];
    }
    list_words(f, t);
    open_node(f, &t->root);
    for (const branch *b = t->root.branches; b < t->root.branches + t->root.count; b++)
        if (b->phone == ATROS_NONE) t->silent = b;
    if (t->silent) opened(f, t->silent->node);
    return t;
}

static int heavier_first(const void *a, const void *b) {
    const word *x = a, *y = b;
    return x->weight != y->weight ? (x->weight < y->weight ? 1 : -1) : x->arc - y->arc;
}

static void open_leaf(tree_cache *f, node *n) {
    int32_t inherited = n->twin ? n->twin->count : 0;
    n->endings = take(f, n->tree, (size_t)(n->word_count + inherited) * sizeof(word));
    memcpy(n->endings, n->words, (size_t)n->word_count * sizeof(word));
    n->count = n->word_count;
    for (int32_t i = 0; i < inherited; i++) {
        word w = n->twin->endings[i];
        bool shadowed = false;
        for (int32_t own = 0; own < n->word_count && !shadowed; own++) shadowed = n->words[own].label == w.label;
        w.weight += n->twin_weight;
        if (!shadowed) n->endings[n->count++] = w;
    }
    if (n->count > 1) qsort(n->endings, (size_t)n->count, sizeof(word), heavier_first);
}

/* Shares a node's words out among new children, one for each next phone, and returns how many there are. */
static int32_t make_children(tree_cache *f, node *n, node **children) {
    const int16_t *next_phone = f->network->pronunciations.phones + n->depth;
    struct bucket *buckets = f->buckets + 1; /* so that ATROS_NONE has one */
    RESERVE(f->escape, f->unsorted, n->word_count);
    int32_t count = 0;
    for (int32_t i = 0; i < n->word_count; i++) {
        int16_t phone = next_phone[(f->unsorted.items[i] = n->words[i]).first_phone];
        if (!buckets[phone].words++) f->phones_seen[count++] = phone;
    }
    node *child = *children = take(f, n->tree, (size_t)count * sizeof(node));
    for (word *share = n->words; child < *children + count; share += buckets[child++->phone].words) {
        *child = (node){.count = -1, .look_ahead = -INFINITY, .phone = f->phones_seen[child - *children],
                        .spoken = n->phone, .depth = n->depth + 1, .words = share, .tree = n->tree};
        buckets[child->phone].child = child;
    }
    for (int32_t i = 0; i < n->word_count; i++) {
        word w = f->unsorted.items[i];
        child = buckets[next_phone[w.first_phone]].child;
        child->words[child->word_count++] = w;
        if (w.weight > child->look_ahead) child->look_ahead = w.weight;
    }
    return count;
}

static void insert_branch(node *n, branch b) {
    int32_t at = n->count++;
    for (; at > 0 && n->branches[at - 1].weight < b.weight; at--) n->branches[at] = n->branches[at - 1];
    n->branches[at] = b;
}

static void open_fork(tree_cache *f, node *n) {
    struct bucket *buckets = f->buckets + 1;
    node *children;
    int32_t own = make_children(f, n, &children), inherited = n->twin ? n->twin->count : 0;
    n->branches = take(f, n->tree, (size_t)(own + inherited) * sizeof(branch));
    n->count = 0;
    /* Else a path in a last phone or a pause, with the next word still to pay for, would set the beam unfairly. */
    if (buckets[ATROS_NONE].child) buckets[ATROS_NONE].child->look_ahead -= f->network->word_look_ahead;
    for (int32_t i = 0; i < inherited; i++) {
        branch b = n->twin->branches[i];
        node *child = buckets[b.phone].child;
        b.weight += n->twin_weight;
        if (child) {
            child->twin = b.node;
            child->twin_weight = b.weight - b.node->look_ahead;
            if (b.weight > child->look_ahead) child->look_ahead = b.weight;
        } else {
            insert_branch(n, b);
        }
    }
    for (node *child = children; child < children + own; child++) {
        if (!f->network->language_look_ahead) child->look_ahead = 0;
        insert_branch(n, (branch){child, child->look_ahead, child->phone});
        buckets[child->phone] = (struct bucket){0};
    }
}

void open_node(tree_cache *f, node *n) {
    if (n->twin) opened(f, n->twin);
    (n->phone == ATROS_NONE ? open_leaf : open_fork)(f, n);
}
