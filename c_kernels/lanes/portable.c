/* The kernels in lanes/, compiled as plain C with one lane. */
#define KERNEL(name) name##_portable
#include "lanes/all.h"
