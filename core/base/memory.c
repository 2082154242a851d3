#include "base/memory.h"

#include <stdint.h>
#include <string.h>

#include "base/system.h"

void *memory_new(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        return NULL;
    return system_allocate(bytes ? bytes : 1);
}

void *memory_new_zeroed(size_t count, size_t size)
{
    void *block = memory_new(count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

void memory_free(void *block)
{
    system_release(block);
}
