#include "heal/arena.h"

#include <stdlib.h>

#include "base/memory.h"

/* A block begins with the address of the one before it, in a head that keeps its alignment. */
#define HEAD (MAX_LANES * sizeof(float))

void *heal_arena_new(HealArena *arena, size_t count, size_t size)
{
    void **block = memory_new_zeroed(count + HEAD / size + 1, size);
    if (!block) {
        (void)job_out_of_memory(arena->job);
        return NULL;
    }
    *block = arena->last;
    arena->last = block;
    return (char *)block + HEAD;
}

void heal_arena_free(HealArena *arena)
{
    while (arena->last) {
        void **block = arena->last;
        arena->last = *block;
        free(block);
    }
}
