#include "base/system.h"

#include <stdlib.h>

#include "base/rect.h"

#define SYSTEM_ALIGNMENT 64

#ifdef _WIN32

#include <malloc.h>
#include <windows.h>

void *system_allocate(size_t bytes)
{
    return _aligned_malloc(bytes, SYSTEM_ALIGNMENT);
}

void system_release(void *block)
{
    _aligned_free(block);
}

int system_cores(void)
{
    return int_max(1, (int)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
}

FILE *system_null_stream(void)
{
    return fopen("NUL", "w");
}

#else

#include <sched.h>
#include <unistd.h>

void *system_allocate(size_t bytes)
{
    void *block;
    return posix_memalign(&block, SYSTEM_ALIGNMENT, bytes) == 0 ? block : NULL;
}

void system_release(void *block)
{
    free(block);
}

int system_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return int_max(1, (int)sysconf(_SC_NPROCESSORS_ONLN));
}

FILE *system_null_stream(void)
{
    return fopen("/dev/null", "w");
}

#endif
