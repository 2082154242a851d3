/* The steps that go over whole planes.
 *
 * A plane is taken as one long row, so a pixel at its left or right rim has neighbours from the
 * other rim. That stays within the apron. */
#pragma once

#include "base/isa.h"
#include "refit.h"

#define ENLARGE_LIMITS_RADIUS 2
/* A step may read so many rows before and after a plane. */
#define ENLARGE_GUARD_ROWS 5

/* What the samples around each pixel allow. */
typedef struct {
    float *low, *high;
    float *ripple; /* differences below this are smoothed away */
} EnlargeLimits;

typedef struct {
    /* Values within 0 to `white` get limits within that; a `white` of 0 is none. */
    void (*find_limits)(RefitRect rect, const float *samples, float white,
                        const EnlargeLimits *limits);
    /* Moves the estimate on by a share of its last step, and keeps where it was in `previous`. */
    void (*coast)(RefitRect rect, float *estimate, float *previous, float share);
    /* Takes `gain` times the weighted mean of what the groups found away, and clears their sums. */
    void (*resolve)(RefitRect rect, float *estimate, float *found, float *votes, float gain,
                    float *spare);
    /* One step of Perona and Malik's diffusion. */
    void (*diffuse)(RefitRect rect, const float *from, const float *ripple, float *spare,
                    float *to);
    void (*confine)(RefitRect rect, float *estimate, const EnlargeLimits *limits);
} EnlargePlaneKernels;

KERNEL_DECLARE(const EnlargePlaneKernels, enlarge_plane_kernels);
