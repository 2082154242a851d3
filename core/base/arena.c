#include "base/arena.h"

#include <string.h>

#include "base/memory.h"

/* A block begins with the address of the one before it, in a head that keeps its alignment. */
#define HEAD (MAX_LANES * sizeof(float))
/* Touching hundreds of fresh megabytes takes too long not to notice a cancellation. */
#define STRETCH ((size_t)4 << 20)

void *arena_new(Arena *arena, size_t count, size_t size)
{
    void **block = memory_new(count + HEAD / size + 1, size);
    if (!block) {
        (void)job_out_of_memory(arena->job);
        return NULL;
    }
    *block = arena->last;
    arena->last = block;
    char *items = (char *)block + HEAD;
    for (size_t done = 0, bytes = count * size; done < bytes; done += STRETCH) {
        if (done && job_poll(arena->job) != REFIT_OK)
            return NULL;
        memset(items + done, 0, bytes - done < STRETCH ? bytes - done : STRETCH);
    }
    return items;
}

void arena_free(Arena *arena)
{
    while (arena->last) {
        void **block = arena->last;
        arena->last = *block;
        memory_free(block);
    }
}
