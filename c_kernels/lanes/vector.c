/* The kernels in lanes/, compiled for AVX2, NEON or SIMD128. */
#define LANES_VECTOR
#define KERNEL(name) LANES_TARGET name##_vector
#include "lanes/all.h"
