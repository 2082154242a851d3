/* A raster's colour and alpha as GeglBuffers, which is how the adapter takes a picture. What GIMP
 * has no format for is shown as floats, no data as NaN, and tone curves as sRGB's. */
#pragma once

#include <gegl.h>

#include "batch/direct/colour.h"

typedef struct {
    Raster *input;
    Raster *output;  /* of the same layout; NULL if nothing is written */
    int top, height; /* the rows that are seen */
    Colour colour;
    Nodata nodata;
} ViewSubject;

typedef struct View View;

View *view_new(const ViewSubject *subject);
void view_free(View *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(View, view_free)

GeglBuffer *view_input(const View *view);

/* Starts out as the input. Only the values that are changed in it are converted back, so all
 * others stay bit for bit. */
GeglBuffer *view_output(const View *view);

/* Completes the output raster. */
void view_finish(View *view);
