/* Prints the most multiply-adds that this core does in a second: of floats, and of bytes as the network does them. */
#include <immintrin.h>
#include <stdio.h>
#include <time.h>

enum { ROUNDS = 1 << 24, CHAINS = 12, RUN = 4 };

#define OPAQUE(value) __asm__ volatile("" : "+v"(value)) /* so that no step is saved */

#define PRINT_RATE(type, width, step)                                                         \
    do {                                                                                      \
        type sums[CHAINS] = {0}, x = {0};                                                     \
        clock_t started = clock();                                                            \
        for (int round = 0; round < ROUNDS; round++)                                          \
            for (int i = 0; i < CHAINS; i++) {                                                \
                OPAQUE(x);                                                                    \
                sums[i] = step;                                                               \
                OPAQUE(sums[i]);                                                              \
            }                                                                                 \
        printf("%g\n", 1.0 * ROUNDS * CHAINS * width * CLOCKS_PER_SEC / (clock() - started)); \
    } while (0)

static inline __m256i run_of_products(__m256i x) {
    __m256i partial = _mm256_maddubs_epi16(x, x);
    for (int quad = 1; quad < RUN; quad++) {
        OPAQUE(x);
        partial = _mm256_add_epi16(partial, _mm256_maddubs_epi16(x, x));
    }
    return _mm256_madd_epi16(partial, _mm256_set1_epi16(1));
}

int main(void) {
    PRINT_RATE(__m256, 8, _mm256_fmadd_ps(x, x, sums[i]));
#ifdef __AVX512VNNI__
    PRINT_RATE(__m512i, 64, _mm512_dpbusd_epi32(sums[i], x, x));
#else
    PRINT_RATE(__m256i, 32 * RUN, _mm256_add_epi32(sums[i], run_of_products(x)));
#endif
}
