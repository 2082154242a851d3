/* A tile with one plane for each channel, the layout that kernels work on. */
#pragma once

#include "base/rect.h"
#include "base/scratch.h"

typedef struct {
    float *value[REFIT_MAX_CHANNELS];
    float *confidence;
    RefitRect rect;
    ptrdiff_t stride; /* from planes_take, a multiple of MAX_LANES */
    int channels;
} Planes;

/* Floats that planes_take takes; a multiple of MAX_LANES. */
size_t planes_floats(RefitRect rect, int channels);

/* In one piece, with the confidence last. Not cleared. */
Planes planes_take(Scratch *scratch, RefitRect rect, int channels);

static inline ptrdiff_t planes_index(const Planes *planes, int x, int y)
{
    return (y - planes->rect.y) * planes->stride + (x - planes->rect.x);
}

typedef struct {
    /* Fills whole rows, up to the stride, with the values times `scale`. Where `from` has no
     * sample, value and confidence are 0. Returns whether every pixel that it has is a sample of
     * confidence 1. */
    bool (*load)(const Planes *planes, const RefitBuffer *from, float scale);
    /* Writes to->rect, with the values times `scale`. Alpha comes from `original`, and so does
     * every pixel whose confidence in the planes is 0. */
    void (*store)(const Planes *planes, float scale, const RefitBuffer *original,
                  const RefitBuffer *to);
} PlanesKernels;

KERNEL_DECLARE(const PlanesKernels, planes_kernels);
