/* A hole's pixels, perhaps at a coarse scale. */
#pragma once

#include "filters/heal/level.h"

typedef struct {
    RefitRect rect;
    int level;
    Quad *colour;
} HealPicture;

/* At a pixel of the image, interpolated. */
Quad heal_picture_at(const HealPicture *picture, int x, int y);
