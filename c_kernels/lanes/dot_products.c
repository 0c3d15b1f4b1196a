/* The network's layers once more, for processors with dot products of bytes: AVX-512 VNNI, or NEON's SDOT. */
#include "base/cpu.h"

#ifdef MAY_HAVE_DOT_PRODUCTS
#define LANES_VECTOR
#define LANES_DOT_PRODUCTS
#define KERNEL(name) LANES_TARGET name##_dot_products
#include "lanes/layers.h"
#endif
