/* Rebuilding one plane. Each round takes away what groups of like patches do not support, keeps the
 * estimate within what the samples around allow, and then corrects it so that it reduces to the
 * samples again (back-projection; Irani and Peleg 1991). */
#pragma once

#include "filters/enlarge/canvas.h"

/* Planes that enlarge_refine takes, and gives back. */
#define ENLARGE_REFINE_PLANES 10

typedef struct {
    const float *samples; /* coarse */
    /* Coarse; groups are fitted where it is above 0. NULL is wherever the samples are not flat. */
    const float *busy;
    float range; /* of the picture's values */
    float white; /* as for find_limits */
    int rounds;
} EnlargeRefining;

/* Improves the fine plane `estimate`. Stops early if the job has failed. */
void enlarge_refine(EnlargeCanvas *canvas, const EnlargeRefining *refining, float *estimate);

/* Three new planes of the size of `rect`: the limits of coarse samples, taken through `map`. */
EnlargeLimits enlarge_limits(EnlargeCanvas *canvas, const float *samples, float white,
                             const ResampleMap *map, RefitRect rect);
