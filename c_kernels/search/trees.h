/* The tree lexicon of each transducer state, built a node at a time as the search gets there.
 *
 * A node stands for a prefix of pronunciations, the last of which may be the ATROS_NONE that closes them. A
 * triphone needs its right neighbour, so a node holds the HMM of its last phone but one: the root's children only
 * group words by their first phone, and a leaf holds a word's last phone.
 *
 * A tree has only its own state's words. Where a prefix goes on in a way that only the back-off state knows, the
 * link leads into that state's tree, with the back-off weight added. No word down there has an arc in this state,
 * so back-off keeps its exact meaning while all the histories share their lower-order trees. */
#ifndef ATROS_TREES_H
#define ATROS_TREES_H

#include "base/containers.h"

typedef struct node node;
typedef struct tree tree;

/* One pronunciation of one arc. */
typedef struct {
    int32_t first_phone, label, arc; /* a filler has no arc */
    float weight;
} word;

typedef struct {
    node *node;
    float weight;  /* back-off weights on the way, plus the node's look-ahead */
    int32_t phone; /* the node's last */
} branch;

struct node {
    union {
        branch *branches; /* best first */
        word *endings;    /* of a leaf: its own words and those it backs off to, best first */
    };
    int32_t count;          /* of either; negative until the node has been opened */
    float look_ahead;       /* the weight of the best word below, less `word_look_ahead` in a leaf */
    int16_t phone, spoken;  /* the last of the prefix, and the one before it, whose HMM this is */
    int32_t depth;
    int32_t follower_caller; /* of a leaf: the caller for which it last found out */
    int32_t word_count;
    uint64_t followers;      /* which contexts can come next; zero if it has not */
    word *words;             /* the state's own words that begin with this prefix */
    node *twin;              /* the same prefix further down the back-off chain */
    float twin_weight;
    tree *tree;
};

struct tree {
    node root;
    int32_t state;
    tree *backoff;
    const branch *silent; /* to the leaf of the labels that consume no speech, if there are any */
    struct chunk *chunks;
    size_t bytes;
    bool in_use;
    bool only_pauses; /* it has no words but fillers */
};

typedef struct {
    const atros_network *network;
    jmp_buf *escape;
    table by_state;
    size_t bytes;
    int64_t built, dropped;
    LIST(word) unsorted;
    struct bucket *buckets; /* [phone + 1] */
    int16_t *phones_seen;
} tree_cache;

void tree_cache_init(tree_cache *f, const atros_network *network, jmp_buf *escape);
void tree_cache_free(tree_cache *f);
/* The state's tree, with its root and its silent leaf open. */
tree *tree_of(tree_cache *f, int32_t state);
void open_node(tree_cache *f, node *n);
/* Drops every tree but those that have been marked in use, and their back-offs. */
void evict_unused_trees(tree_cache *f);

static inline node *opened(tree_cache *f, node *n) {
    if (n->count < 0) open_node(f, n);
    return n;
}

/* Where a word of this leaf leads. A filler stays in its state. */
static inline int32_t word_target(const tree_cache *f, const node *leaf, const word *w) {
    return w->arc == ATROS_NONE ? leaf->tree->state : f->network->transducer.target[w->arc];
}

#endif
