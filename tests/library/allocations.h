/* Counts this thread's allocations, and can make one fail. The linker's --wrap sends them here. */
#ifndef ALLOCATIONS_H
#define ALLOCATIONS_H

#include <stdatomic.h>

extern _Thread_local long allocations_asked, failing_allocation; /* counted from 1 */
extern atomic_long allocations_held;                             /* by all threads */

#endif
