/* What the analysis of a warp keeps. */
#pragma once

#include "filters/warp/index.h"

struct RefitWarp {
    RefitWarpOptions options;
    RefitRect image;
    bool shifts; /* by whole pixels, and then there is no mesh */
    int shift_x, shift_y;
    WarpMesh mesh;
    WarpIndex index;
};
