/* `lanes` holds one float for each of WIDTH frames: eight with AVX2, four with NEON or SIMD128, one in plain C.
 *
 * A kernel reads like scalar code for one frame, and + - * / act on every lane. Lanes never mix, so a frame's
 * result does not depend on which frames share its block, and so not on how the audio was cut into chunks. */
#ifndef ATROS_LANES_H
#define ATROS_LANES_H

#include <math.h>
#include <string.h>

#include "api/kernels.h"

#define LANES_INLINE static inline LANES_TARGET
#if defined(LANES_VECTOR) && defined(__GNUC__) /* each call has a copy of its own, whose loops are of a known length */
#define LANES_UNROLLED LANES_INLINE __attribute__((always_inline))
#else
#define LANES_UNROLLED LANES_INLINE
#endif

#if defined(LANES_DOT_PRODUCTS) && defined(__x86_64__) /* only what the layers need */
#include <immintrin.h>
#define LANES_TARGET __attribute__((target("avx2,fma,avx512f,avx512bw,avx512vnni")))
enum { WIDTH = 16 };
typedef __m512 lanes;
LANES_INLINE lanes splat(float x) { return _mm512_set1_ps(x); }
LANES_INLINE lanes load(const float *from) { return _mm512_loadu_ps(from); }
LANES_INLINE void store(float *to, lanes x) { _mm512_storeu_ps(to, x); }
LANES_INLINE lanes mul_add(lanes a, lanes b, lanes c) { return _mm512_fmadd_ps(a, b, c); }
LANES_INLINE lanes larger(lanes a, lanes b) { return _mm512_max_ps(a, b); }

#elif defined(LANES_VECTOR) && defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define LANES_TARGET __attribute__((target("avx2,fma")))
enum { WIDTH = 8 };
typedef __m256 lanes;
LANES_INLINE lanes splat(float x) { return _mm256_set1_ps(x); }
LANES_INLINE lanes load(const float *from) { return _mm256_loadu_ps(from); }
LANES_INLINE void store(float *to, lanes x) { _mm256_storeu_ps(to, x); }
LANES_INLINE lanes mul_add(lanes a, lanes b, lanes c) { return _mm256_fmadd_ps(a, b, c); }
LANES_INLINE lanes larger(lanes a, lanes b) { return _mm256_max_ps(a, b); }
LANES_INLINE bool any_above(lanes a, lanes b) { return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ)); }
LANES_INLINE lanes if_above(lanes a, lanes b, lanes x) { return _mm256_and_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ), x); }

#elif defined(LANES_VECTOR) && defined(__GNUC__) && defined(__aarch64__)
#include <arm_neon.h>
#if defined(LANES_DOT_PRODUCTS) && !defined(__ARM_FEATURE_DOTPROD)
#define LANES_TARGET __attribute__((target("arch=armv8.2-a+dotprod")))
#else
#define LANES_TARGET
#endif
enum { WIDTH = 4 };
typedef float32x4_t lanes;
LANES_INLINE lanes splat(float x) { return vdupq_n_f32(x); }
LANES_INLINE lanes load(const float *from) { return vld1q_f32(from); }
LANES_INLINE void store(float *to, lanes x) { vst1q_f32(to, x); }
LANES_INLINE lanes mul_add(lanes a, lanes b, lanes c) { return vfmaq_f32(c, a, b); }
LANES_INLINE lanes larger(lanes a, lanes b) { return vmaxnmq_f32(a, b); }
LANES_INLINE bool any_above(lanes a, lanes b) { return vmaxvq_u32(vcgtq_f32(a, b)); }
LANES_INLINE lanes if_above(lanes a, lanes b, lanes x) { return vbslq_f32(vcgtq_f32(a, b), x, splat(0)); }

#elif defined(LANES_VECTOR) && defined(__wasm_simd128__)
#include <wasm_simd128.h>
#define LANES_TARGET
enum { WIDTH = 4 };
typedef float lanes __attribute__((vector_size(16)));
LANES_INLINE lanes splat(float x) { return (lanes)wasm_f32x4_splat(x); }
LANES_INLINE lanes load(const float *from) { return (lanes)wasm_v128_load(from); }
LANES_INLINE void store(float *to, lanes x) { wasm_v128_store(to, (v128_t)x); }
LANES_INLINE lanes mul_add(lanes a, lanes b, lanes c) { return a * b + c; }
LANES_INLINE lanes larger(lanes a, lanes b) { return (lanes)wasm_f32x4_pmax((v128_t)b, (v128_t)a); }
LANES_INLINE bool any_above(lanes a, lanes b) { return wasm_v128_any_true((v128_t)(a > b)); }
LANES_INLINE lanes if_above(lanes a, lanes b, lanes x) { return (lanes)wasm_v128_and((v128_t)(a > b), (v128_t)x); }

#else
#undef LANES_VECTOR
#define LANES_TARGET
enum { WIDTH = 1 };
typedef float lanes;
LANES_INLINE lanes splat(float x) { return x; }
LANES_INLINE lanes load(const float *from) { return *from; }
LANES_INLINE void store(float *to, lanes x) { *to = x; }
LANES_INLINE lanes mul_add(lanes a, lanes b, lanes c) { return a * b + c; }
LANES_INLINE lanes larger(lanes a, lanes b) { return a > b ? a : b; }
LANES_INLINE bool any_above(lanes a, lanes b) { return a > b; }
LANES_INLINE lanes if_above(lanes a, lanes b, lanes x) { return a > b ? x : 0; }
LANES_INLINE lanes exponential(lanes x) { return expf(x); }
LANES_INLINE lanes logarithm(lanes x) { return logf(x); }
LANES_INLINE void prefetch(const float *from, int32_t count) { (void)from, (void)count; }
#endif

#ifdef LANES_VECTOR
typedef int32_t lane_bits __attribute__((vector_size(sizeof(lanes))));

LANES_INLINE void prefetch(const float *from, int32_t count) {
    for (int32_t i = 0; i < count; i += 16) __builtin_prefetch(from + i);
}

/* For x <= 0. Splits x into n ln 2 + r, puts n in the exponent bits and takes a Taylor series in r. */
LANES_INLINE lanes exponential(lanes x) {
    x = larger(x, splat(-87));
    lane_bits n = __builtin_convertvector(mul_add(x, splat(1.44269504f), splat(-0.5f)), lane_bits);
    lanes r = mul_add(__builtin_convertvector(n, lanes), splat(-0.69314718f), x);
    lanes series = mul_add(r, splat(1 / 120.f), splat(1 / 24.f));
    series = mul_add(r, mul_add(r, series, splat(1 / 6.f)), splat(0.5f));
    series = mul_add(r, mul_add(r, series, splat(1)), splat(1));
    return series * (lanes)((n + 127) << 23);
}

/* For normal x > 0. Splits x into m 2^n with m near 1; ln m is twice the inverse tanh of (m - 1) / (m + 1). */
LANES_INLINE lanes logarithm(lanes x) {
    lane_bits n = ((lane_bits)x - (lane_bits)splat(0.70710678f)) >> 23;
    lanes m = (lanes)((lane_bits)x - n * (1 << 23));
    lanes z = (m - splat(1)) / (m + splat(1)), square = z * z;
    lanes series = mul_add(square, mul_add(square, splat(2 / 7.f), splat(2 / 5.f)), splat(2 / 3.f));
    return mul_add(__builtin_convertvector(n, lanes), splat(0.69314718f), z * mul_add(square, series, splat(2)));
}
#endif

#endif
