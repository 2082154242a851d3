/* What the numbers of a page mean, found as GIMP's loaders find it. */
#pragma once

#include <babl/babl.h>

#include "batch/direct/curve.h"
#include "batch/files/document.h"

/* Filters work in a picture's own primaries, so mostly only its tone curves matter. */
typedef struct {
    const Babl *space; /* of a layer in GIMP, or where pictures are compared; otherwise NULL */
    bool linear;
    Curve *curves[3]; /* for each colour; NULL if the above tells all */
} Colour;

void colour_clear(Colour *colour);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Colour, colour_clear)

/* The page's profile, or one made from what else tells its colours, or NULL. */
GBytes *colour_profile(const Page *page);

Colour colour_of(const Page *page);

/* The page's primaries, with the sRGB curve in which a view shows it. NULL for sRGB's own. */
const Babl *colour_primaries(const Page *page);
