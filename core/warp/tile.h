/* Renders a tile: draws the facets into it, and then samples what lies on each pixel. */
#pragma once

#include "base/workers.h"
#include "warp/index.h"
#include "warp/sample.h"

#define WARP_TILE_WIDTH WARP_ROW_LENGTH
#define WARP_TILE_HEIGHT 64

typedef struct {
    const WarpMesh *mesh;
    const WarpIndex *index;
    bool draft;
    WarpSource source;
    const WarpSampler *sampler;
    const RefitBuffer *output;
} WarpScene;

/* The context is the scene. */
TileTask warp_render_tile;
