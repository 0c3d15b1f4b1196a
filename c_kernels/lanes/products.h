/* Exact sums of products of bytes. Each lane takes four inputs, from 0 to 127, and four weights of its own.
 *
 * Products are gathered in a partial sum, which is then widened into the whole. With AVX2 a partial sum is two halves
 * of 16 bits. That saves a multiplication at each step, but holds a whole run only if the weights are small enough. */
#include "lanes/lanes.h"

#if defined(LANES_VECTOR)
typedef lane_bits lane_sums;
LANES_INLINE lanes as_floats(lane_sums sums) { return __builtin_convertvector(sums, lanes); }
#else
typedef int32_t lane_sums;
LANES_INLINE lanes as_floats(lane_sums sums) { return (float)sums; }
#endif

#if defined(LANES_VECTOR) && defined(__x86_64__) && !defined(LANES_DOT_PRODUCTS)
LANES_INLINE lane_sums add_products(lane_sums partial, int32_t inputs, const int8_t *weights) {
    __m256i pairs = _mm256_maddubs_epi16(_mm256_set1_epi32(inputs), _mm256_loadu_si256((const __m256i *)weights));
    pairs = _mm256_add_epi16((__m256i)partial, pairs);
    __asm__("" : "+x"(pairs)); /* or the compiler reorders the additions, and runs out of registers */
    return (lane_sums)pairs;
}
LANES_INLINE lane_sums widened(lane_sums partial) {
    return (lane_sums)_mm256_madd_epi16((__m256i)partial, _mm256_set1_epi16(1));
}
#else
LANES_INLINE lane_sums widened(lane_sums partial) { return partial; }

LANES_INLINE lane_sums add_products(lane_sums partial, int32_t inputs, const int8_t *weights) {
#if !defined(LANES_VECTOR)
    const int8_t *x = (const int8_t *)&inputs, *w = weights;
    return partial + x[0] * w[0] + x[1] * w[1] + x[2] * w[2] + x[3] * w[3];
#elif defined(__x86_64__)
    return (lane_sums)_mm512_dpbusd_epi32((__m512i)partial, _mm512_set1_epi32(inputs), _mm512_loadu_si512(weights));
#elif defined(__wasm_simd128__) /* it has only 16-bit dot products, so the even and the odd bytes are taken in turn */
    v128_t x = wasm_i32x4_splat(inputs), w = wasm_v128_load(weights);
    v128_t even_x = wasm_v128_and(x, wasm_i16x8_splat(0xFF)), even_w = wasm_i16x8_shr(wasm_i16x8_shl(w, 8), 8);
    v128_t odd = wasm_i32x4_dot_i16x8(wasm_u16x8_shr(x, 8), wasm_i16x8_shr(w, 8));
    return partial + wasm_i32x4_dot_i16x8(even_x, even_w) + odd;
#else
    int8x16_t x = vreinterpretq_s8_s32(vdupq_n_s32(inputs)), w = vld1q_s8(weights);
#ifdef LANES_DOT_PRODUCTS
    return vdotq_s32(partial, x, w);
#else
    return vpadalq_s16(partial, vpaddq_s16(vmull_s8(vget_low_s8(x), vget_low_s8(w)), vmull_high_s8(x, w)));
#endif
#endif
}
#endif
