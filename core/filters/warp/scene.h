/* What every tile of one call renders from. */
#pragma once

#include "filters/warp/index.h"
#include "filters/warp/sample.h"

#define WARP_TILE_WIDTH 128
#define WARP_TILE_HEIGHT 64

typedef struct {
    const WarpMesh *mesh;
    const WarpIndex *index;
    WarpSource source;
    const WarpSampler *sampler;
    const RefitBuffer *output;
} WarpScene;
