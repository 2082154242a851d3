/* The many planes of one piece of work, released together. */
#pragma once

#include "base/job.h"

/* Starts as {job}. */
typedef struct {
    Job *job;
    void *last;
} Arena;

/* Zeroed, and aligned for any vector. NULL if there is no memory or the job is cancelled, which the
 * job's status tells apart. */
void *arena_new(Arena *arena, size_t count, size_t size);
void arena_free(Arena *arena);
