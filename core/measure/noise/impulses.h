/* Finds impulses where they are so many that they touch: as outliers of a robust fit.
 * impulses-reference.c has the formulas, and impulses-model.h their constants. */
#pragma once

#include "base/workers.h"
#include "image/planes.h"
#include "measure/noise/impulses-model.h"
#include "measure/noise/noise.h"

/* The start reads 2 pixels around it, and each round 4 more. */
#define IMPULSE_MARGIN (2 + 4 * IMPULSE_ROUNDS)

/* From this share on, impulses touch too often to be found as spikes. */
#define IMPULSES_DENSE 0.001f

/* The values against which an impulse is judged. */
typedef struct {
    float range; /* above 0 */
    /* The picture is made for 0..1, and a value beyond counts as the 0 or 1 that it has in 8 bits.
     */
    bool cut;
} ImpulseScale;

ImpulseScale impulse_scale(const RefitNoise *noise);

static inline float impulse_value(ImpulseScale scale, float value)
{
    return !scale.cut ? value : value < 0 ? 0 : value > 1 ? 1 : value;
}

static inline bool impulse_is_stuck(ImpulseScale scale, float value)
{
    return impulse_value(scale, value) == 0 || impulse_value(scale, value) == 1;
}

typedef struct {
    int channels; /* the first few of the image */
    ImpulseScale scale;
    float share, salt_pepper; /* as in RefitNoise */
    float least_trust;        /* of a pixel that is no impulse */
} ImpulseSettings;

ImpulseSettings impulse_settings(const RefitNoise *noise, int channels, float share);

/* Sets a byte for each pixel of `rect`, in packed rows, to whether it is an impulse. If `fitted`
 * is not NULL, the impulses in it are replaced by the fit; it may be `image`. Uses the worker's
 * scratch memory. */
typedef void ImpulsesFind(Worker *worker, const ImpulseSettings *settings, const RefitBuffer *image,
                          RefitRect rect, uint8_t *found, const RefitBuffer *fitted);

/* Runs the one of those below that the job asks for. */
ImpulsesFind impulses_find;

ImpulsesFind impulses_find_reference;
KERNEL_DECLARE(ImpulsesFind, impulses_find_tuned);
