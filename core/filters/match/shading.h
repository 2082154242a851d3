/* Light that falls off across the reference but not the image, as from another lens or scanner. No
 * table can copy that, and one that tried would ripple wherever a colour goes with a place. */
#pragma once

#include "filters/match/fit.h"
#include "image/pixmap.h"

enum {
    SHADING_TERMS = 5
};

/* A factor that is quadratic in the place, and whose mean over the pairs is 1. */
typedef struct {
    float constant, c[SHADING_TERMS];
} MatchShading;

/* Finds it in `to`. Only pairs of like colour are compared with one another, so
 * errors of the table do not pass for shading. `weights` has one for each pair. */
RefitStatus match_shading_find(MatchShading *shading, const MatchFit *fit, const Pixmap *from,
                               const Pixmap *to, const float *weights, float noise);

/* Takes it out of a picture, but for values that are `clipped` at 1. */
void match_shading_remove(const MatchShading *shading, bool clipped, const Pixmap *thumb);
