/* What the numbers of a page mean, found as GIMP's loaders find it. */
#pragma once

#include <babl/babl.h>

#include "batch/files/document.h"

typedef struct {
    const Babl *space; /* NULL for sRGB */
    bool linear;
} Colour;

/* The page's profile, or one made from what else tells its colours, or NULL. */
GBytes *colour_profile(const Page *page);

Colour colour_of(const Page *page);
