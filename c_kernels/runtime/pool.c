/* Each place holds a decoder or NULL, and changes by an atomic exchange, so threads need no lock. */
#include "runtime/pipeline.h"

#ifdef _MSC_VER
#include <intrin.h>
#define EXCHANGE(place, decoder) _InterlockedExchangePointer(place, decoder)
#else
#define EXCHANGE(place, decoder) __atomic_exchange_n(place, decoder, __ATOMIC_ACQ_REL)
#endif

enum { MOST_IDLE = 32 };

struct atros_pool {
    void *idle[MOST_IDLE];
};

atros_pool *atros_pool_new(void) { return calloc(1, sizeof(atros_pool)); }

void atros_pool_free(atros_pool *pool) {
    for (int i = 0; i < MOST_IDLE; i++) atros_decoder_free(pool->idle[i]);
    free(pool);
}

atros_decoder *borrow_decoder(atros_pool *pool) {
    void *decoder = NULL;
    for (int i = 0; !decoder && i < MOST_IDLE; i++) decoder = EXCHANGE(&pool->idle[i], NULL);
    return decoder;
}

/* The newest comes first, and pushes the others along. */
void return_decoder(atros_pool *pool, atros_decoder *decoder) {
    for (int i = 0; decoder && i < MOST_IDLE; i++) decoder = EXCHANGE(&pool->idle[i], (void *)decoder);
    atros_decoder_free(decoder);
}
