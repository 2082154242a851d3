#include "base/scratch.h"

#include "base/memory.h"

static Scratch scratch_over(Job *job, void *block, size_t floats)
{
    return (Scratch){job, block, block ? floats * sizeof(float) : 0, 0};
}

Scratch scratch_new(Job *job, size_t floats)
{
    void *block = memory_new(floats, sizeof(float));
    if (!block)
        (void)job_out_of_memory(job);
    return scratch_over(job, block, floats);
}

Scratch scratch_of_worker(Worker *worker, size_t floats)
{
    return scratch_over(worker->job, worker_scratch(worker, floats, sizeof(float)), floats);
}

void *scratch_take(Scratch *scratch, size_t count, size_t size)
{
    const size_t alignment = MAX_LANES * sizeof(float), start = scratch->used;
    size_t bytes;
    const bool fits_block = !__builtin_mul_overflow(count, size, &bytes) && bytes <= scratch->size;
    if (fits_block && start + bytes <= scratch->size) {
        scratch->used += scratch_floats_for(count, size) * sizeof(float);
        return scratch->block + start;
    }
    job_record(scratch->job, REFIT_ERROR_MEMORY, "a fault in Refit: its scratch memory ran out");
    return fits_block ? scratch->block + (scratch->size - bytes) / alignment * alignment : nullptr;
}
