/* Finds impulses where they are so many that they touch: as outliers of a robust fit. */
#pragma once

#include "base/workers.h"
#include "noise/noise.h"
#include "simd/planes.h"

#define IMPULSE_ROUNDS 3
/* The start reads 2 pixels around it, and each round 4 more. */
#define IMPULSE_MARGIN (2 + 4 * IMPULSE_ROUNDS)

/* From this share on, impulses touch too often to be found as spikes. */
#define IMPULSES_DENSE 0.001f

typedef struct {
    int channels; /* the first few of the image */
    float range;
    float share, salt_pepper; /* as in RefitNoise */
} ImpulseSettings;

static inline ImpulseSettings impulse_settings(const RefitNoise *noise, int channels, float share)
{
    return (ImpulseSettings){channels, noise_range(noise), share < 0.5f ? share : 0.5f,
                             noise->salt_pepper};
}

/* Sets a byte for each pixel of `rect`, in packed rows, to whether it is an impulse. If `fitted`
 * is not NULL, the impulses in it are replaced by the fit; it may be `image`. Uses the worker's
 * scratch memory. */
typedef void FindImpulses(Worker *worker, const ImpulseSettings *settings, const RefitBuffer *image,
                          RefitRect rect, uint8_t *found, const RefitBuffer *fitted);

KERNEL_DECLARE(FindImpulses, find_impulses);
