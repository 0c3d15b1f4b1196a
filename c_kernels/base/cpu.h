/* Each kernel in lanes/ is compiled twice. These macros declare both copies and choose between them. */
#ifndef ATROS_CPU_H
#define ATROS_CPU_H

#include "api/kernels.h"

bool cpu_has_vectors(void);

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__ARM_FEATURE_DOTPROD) && defined(__aarch64__) || \
                          defined(__aarch64__) && defined(__linux__) && (!defined(__clang__) || __clang_major__ >= 16))
#define MAY_HAVE_DOT_PRODUCTS
bool cpu_has_dot_products(void);
#endif

#define DECLARE_KERNEL(result, name, parameters) \
    result name##_vector parameters;             \
    result name##_portable parameters

#define CHOOSE_KERNEL(name, portable) (!(portable) && cpu_has_vectors() ? name##_vector : name##_portable)

#endif
