/* Where the blocks may begin. */
#pragma once

#include "image/samples.h"

/* The last compression, and one before it that was stronger. */
#define JPEG_MOST_GRIDS 2

/* Of any one block. */
typedef struct {
    int x, y;
} JpegCorner;

/* Lists the corners that are worth a closer look, the likeliest first, and returns how many. */
int jpeg_grid_candidates(const Samples *samples, JpegCorner corners[JPEG_MOST_GRIDS]);
