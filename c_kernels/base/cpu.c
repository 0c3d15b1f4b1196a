#include "base/cpu.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define INSTRUCTION_SET "avx2"
#define SUPPORTED (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#elif defined(__GNUC__) && defined(__aarch64__)
#define INSTRUCTION_SET "neon"
#define SUPPORTED true
#elif defined(__wasm_simd128__)
#define INSTRUCTION_SET "simd128"
#define SUPPORTED true
#else
#define INSTRUCTION_SET "portable"
#define SUPPORTED false
#endif

bool cpu_has_vectors(void) { return SUPPORTED; }

#if defined(MAY_HAVE_DOT_PRODUCTS) && defined(__x86_64__)
bool cpu_has_dot_products(void) { return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vnni"); }
#elif defined(MAY_HAVE_DOT_PRODUCTS) && defined(__ARM_FEATURE_DOTPROD)
bool cpu_has_dot_products(void) { return true; }
#elif defined(MAY_HAVE_DOT_PRODUCTS)
#include <sys/auxv.h>
bool cpu_has_dot_products(void) { return getauxval(AT_HWCAP) & HWCAP_ASIMDDP; }
#endif

const char *atros_instruction_set(void) { return cpu_has_vectors() ? INSTRUCTION_SET : "portable"; }
