/* Which HMM speaks a phone between its neighbours.
 *
 * A word's last phone is entered before the next word is known, so it fans out into one HMM for each set of right
 * contexts that the model tells apart. */
#ifndef ATROS_CONTEXTS_H
#define ATROS_CONTEXTS_H

#include "base/containers.h"

enum { POSITION_INTERNAL, POSITION_BEGIN, POSITION_END, POSITION_SINGLE };

typedef struct {
    int32_t hmm;
    int32_t first, last; /* its right contexts, in fan_outs.contexts */
    uint64_t mask;       /* the same as context bits */
} right_variant;

typedef struct {
    int32_t first, last; /* right-context variants; last is zero until they have been made */
} fan;

typedef struct {
    const atros_hmms *hmms;
    jmp_buf *escape;
    fan *fans; /* [phone][left context][whether it is the word's only phone] */
    LIST(right_variant) right_variants;
    LIST(int16_t) contexts;
} fan_outs;

/* The first variant has every context: that of the start of an utterance. */
enum { ANY_RIGHT_CONTEXT = 0 };

void fan_outs_init(fan_outs *f, const atros_hmms *hmms, jmp_buf *escape);
void fan_outs_free(fan_outs *f);
fan fan_out(fan_outs *f, int32_t phone, int32_t left, bool single);

/* Contexts past 64 share bits. That is safe, since a mask only ever rules contexts out. */
static inline uint64_t context_bit(int32_t context) { return (uint64_t)1 << context % 64; }

static inline int32_t context_of(const atros_hmms *h, int32_t phone) {
    return h->context_of[phone < h->phones ? phone : h->silence];
}

static inline int32_t hmm_of(const atros_hmms *h, int position, int32_t phone, int32_t left, int32_t right) {
    if (phone >= h->phones) return h->base_hmm[phone - h->phones];
    int32_t row = h->row_of[(position * h->phones + phone) * h->contexts + left];
    return h->hmm_of[(size_t)row * h->contexts + right];
}

#endif
