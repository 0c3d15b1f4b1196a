/* Prints the most multiply-adds that one AVX2 core does in a second: of floats, and of bytes as the network does them. */
#include <immintrin.h>
#include <stdio.h>
#include <time.h>

enum { ROUNDS = 1 << 26, CHAINS = 12 };

#define PRINT_RATE(type, width, step)                                                       \
    do {                                                                                    \
        type sums[CHAINS] = {0}, x = {0};                                                   \
        clock_t started = clock();                                                          \
        for (int round = 0; round < ROUNDS; round++)                                        \
            for (int i = 0; i < CHAINS; i++) {                                              \
                __asm__ volatile("" : "+x"(x), "+x"(sums[i])); /* so that no step is saved */ \
                sums[i] = step;                                                             \
            }                                                                               \
        printf("%g\n", 1.0 * ROUNDS * CHAINS * width * CLOCKS_PER_SEC / (clock() - started)); \
    } while (0)

int main(void) {
    __m256i ones = _mm256_set1_epi16(1);
    PRINT_RATE(__m256, 8, _mm256_fmadd_ps(x, x, sums[i]));
    PRINT_RATE(__m256i, 32, _mm256_add_epi32(sums[i], _mm256_madd_epi16(_mm256_maddubs_epi16(x, x), ones)));
}
