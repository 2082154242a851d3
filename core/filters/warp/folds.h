/* Renders a tile in which facets may lie on each other: draws them all, and then samples what lies
 * on each pixel. */
#pragma once

#include "base/workers.h"
#include "filters/warp/scene.h"

void warp_render_folds(Worker *worker, const WarpScene *scene, RefitRect rect);
