/* New rasters from old ones. */
#pragma once

#include "batch/files/raster.h"

/* Orientations are Exif's: 1 is upright, and 5 to 8 exchange width and height. */
static inline bool orientation_transposes(int orientation)
{
    return orientation > 4;
}

static inline int orientation_inverse(int orientation)
{
    return orientation == 6 ? 8 : orientation == 8 ? 6 : orientation;
}

/* Turns a picture of this orientation upright. */
Raster *reshape_turn(Raster *from, int orientation);

/* A smaller copy, by the mean of the samples that are not missing. */
Raster *reshape_reduce(Raster *from, int width, int height, const Nodata *nodata);

/* One band, with the old bands below each other. */
Raster *reshape_unstack(Raster *from);

/* The reverse of that. */
Raster *reshape_restack(Raster *from, const Layout *layout);

/* Colour and alpha in another type, with black and white staying so. `layout` is plain and has the
 * same colours; without alpha, the picture lies on white. Sets `clipped` if a value did not fit. */
Raster *reshape_convert(Raster *from, const Layout *layout, bool *clipped);

/* Floats of zero + scale × sample, and NaN for no data. */
Raster *reshape_scale(Raster *from, double zero, double scale, const Nodata *nodata);
