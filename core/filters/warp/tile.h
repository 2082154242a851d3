/* Renders a tile, facet by facet where there is no fold. */
#pragma once

#include "base/workers.h"
#include "filters/warp/scene.h"

/* The context is the scene. */
TileTask warp_render_tile;
