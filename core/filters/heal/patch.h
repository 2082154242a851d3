/* Comparing and copying patches: the inner loops. */
#pragma once

#include "base/isa.h"
#include "filters/heal/level.h"

#define HEAL_PATCH_PIXELS (HEAL_PATCH * HEAL_PATCH)

/* Weighted sums over a patch, of the differences from another and of their squares. */
typedef struct {
    Quad mean, square;
} HealMoments;

/* Patches that are one array have packed rows; the others have `stride` pixels to a row. */
typedef struct {
    HealMoments (*compare)(const Quad *target, const Quad *weights, const Quad *origin,
                           ptrdiff_t stride);
    /* sums += share * window * (origin + bias) */
    void (*add)(Quad *sums, ptrdiff_t sums_stride, const Quad *origin, ptrdiff_t stride,
                const Quad *window, float share, Quad bias);
} HealKernels;

KERNEL_DECLARE(const HealKernels, heal_kernels);
extern const HealKernels heal_kernels_reference;

static inline const HealKernels *heal_kernels_for(Isa isa)
{
    return isa == ISA_REFERENCE ? &heal_kernels_reference : KERNEL_PICK(heal_kernels, isa);
}
