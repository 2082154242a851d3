/* The geometry and the memory of one tile.
 *
 * Every round of the method reaches further, so an exact margin would be hundreds of pixels wide,
 * though the influence fades within a few. Instead the result is cut into fixed tiles, and each is
 * computed whole, with an apron, whatever part of it is asked for.
 *
 * A tile has planes of three sizes: coarse as the picture, fine as the method works, and final. */
#pragma once

#include "base/scratch.h"
#include "filters/enlarge/group.h"
#include "filters/enlarge/planes.h"
#include "image/resample/map.h"
#include "image/resample/resample.h"

#define ENLARGE_TILE_SIDE 256

/* One side of a tile. Coarse and fine may reach past the picture, which is mirrored there. */
typedef struct {
    ResampleSpan coarse, fine, final;
    int fine_length; /* of the whole picture */
} EnlargeSide;

/* The coarse and the fine span are a multiple of `multiple` long. */
EnlargeSide enlarge_side(ResampleAxis axis, int tile, int multiple);

typedef struct {
    Job *job;
    const EnlargePlaneKernels *kernels;
    RefitRect coarse, fine, final;
    ResampleMap cubic, linear; /* from coarse to fine */
    ResampleMap reduce;        /* from fine to coarse */
    ResampleMap finish;        /* from fine to final */
    ResampleMap spread;        /* from coarse to final, linear */
    EnlargeGroup *groups;
    float *between; /* for a map */
    Scratch scratch;
} EnlargeCanvas;

/* In the worker's scratch, with room for so many planes. NULL if there is no memory. */
EnlargeCanvas *enlarge_canvas(Worker *worker, const Resampling *resampling, int column, int row,
                              int planes);

/* A plane of zeros, with ENLARGE_GUARD_ROWS of them above and below. */
float *enlarge_take(EnlargeCanvas *canvas, RefitRect rect);

static inline void enlarge_apply(const EnlargeCanvas *canvas, const ResampleMap *map,
                                 const float *from, float *to)
{
    resample_map(map, from, canvas->between, to);
}
