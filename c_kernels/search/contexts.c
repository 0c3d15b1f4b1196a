#include "search/contexts.h"

static void add_context(fan_outs *f, right_variant *b, int32_t context) {
    *APPEND(f->escape, f->contexts) = (int16_t)context;
    b->last = f->contexts.count;
    b->mask |= context_bit(context);
}

static right_variant *add_right_variant(fan_outs *f, int32_t hmm) {
    right_variant *b = APPEND(f->escape, f->right_variants);
    *b = (right_variant){.hmm = hmm, .first = f->contexts.count};
    return b;
}

void fan_outs_init(fan_outs *f, const atros_hmms *hmms, jmp_buf *escape) {
    *f = (fan_outs){.hmms = hmms, .escape = escape};
    f->fans = allocate(escape, 4 * (size_t)hmms->phones * (size_t)hmms->contexts * sizeof *f->fans);
    right_variant *open = add_right_variant(f, ATROS_NONE);
    for (int32_t right = 0; right < hmms->contexts; right++) add_context(f, open, right);
}

void fan_outs_free(fan_outs *f) {
    free(f->fans);
    free(f->right_variants.items);
    free(f->contexts.items);
}

fan fan_out(fan_outs *f, int32_t phone, int32_t left, bool single) {
    const atros_hmms *h = f->hmms;
    fan *found = &f->fans[(phone * h->contexts + left) * 2 + single];
    if (found->last) return *found;
    int position = single ? POSITION_SINGLE : POSITION_END;
    int32_t first = f->right_variants.count;
    for (int32_t right = 0; right < h->contexts; right++) {
        int32_t hmm = hmm_of(h, position, phone, left, right), known = first;
        while (known < f->right_variants.count && f->right_variants.items[known].hmm != hmm) known++;
        if (known < f->right_variants.count) continue;
        right_variant *b = add_right_variant(f, hmm);
        for (int32_t other = right; other < h->contexts; other++)
            if (hmm_of(h, position, phone, left, other) == hmm) add_context(f, b, other);
    }
    return *found = (fan){first, f->right_variants.count};
}
