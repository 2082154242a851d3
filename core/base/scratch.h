/* One block of memory that is handed out piece by piece, for the planes of a tile or a block.
 *
 * A copy of a Scratch marks a place: what is taken from the copy, or after it and before it is
 * assigned back, is free again. */
#pragma once

#include "base/workers.h"

typedef struct {
    Job *job;
    char *block; /* NULL if there was no memory, which has failed the job */
    size_t size, used;
} Scratch;

/* What a piece of so many floats uses up, as each is aligned for any vector. */
static inline size_t scratch_floats(size_t count)
{
    return (count + MAX_LANES - 1) / MAX_LANES * MAX_LANES;
}

/* Likewise in floats, for items of another size. */
static inline size_t scratch_floats_for(size_t count, size_t size)
{
    return scratch_floats((count * size + sizeof(float) - 1) / sizeof(float));
}

/* Released with memory_free(scratch.block). */
Scratch scratch_new(Job *job, size_t floats);

/* In the memory of worker_scratch, and for as long. */
Scratch scratch_of_worker(Worker *worker, size_t floats);

/* Not cleared. A piece that does not fit is a fault in the caller's sums. That fails the job, and
 * gives the end of the block, so that the step under way stays inside it; or NULL if all of the
 * block is too small. */
void *scratch_take(Scratch *scratch, size_t count, size_t size);

static inline float *scratch_take_floats(Scratch *scratch, size_t count)
{
    return scratch_take(scratch, count, sizeof(float));
}
