/* A hole's pixels, perhaps at a coarse scale. */
#pragma once

#include "filters/heal/level.h"

typedef struct {
    RefitRect rect;
    int level;
    ChannelVec *colour;
} HealPicture;

/* At a pixel of the image, interpolated. */
ChannelVec heal_picture_at(const HealPicture *picture, int x, int y);
