/* Each kernel in lanes/ is compiled twice. These macros declare both copies and choose between them. */
#ifndef ATROS_CPU_H
#define ATROS_CPU_H

#include "api/kernels.h"

bool cpu_has_vectors(void);

#define DECLARE_KERNEL(result, name, parameters) \
    result name##_vector parameters;             \
    result name##_portable parameters

#define CHOOSE_KERNEL(name, portable) (!(portable) && cpu_has_vectors() ? name##_vector : name##_portable)

#endif
