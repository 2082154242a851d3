/* How a raster's samples are shown to a filter, and taken back: what GIMP has no format for as
 * floats, no data as NaN, and tone curves as sRGB's. */
#pragma once

#include "batch/direct/colour.h"
#include "batch/direct/scaling.h"

typedef struct {
    Raster *input;
    Raster *output;  /* of the same layout; NULL if nothing is written */
    int top, height; /* the rows that are seen */
    Colour colour;
    Nodata nodata;
    int band;          /* if above 0, this band alone is seen, as grey */
    SampleScale scale; /* all 0 for the type's own */
} ViewSubject;

typedef struct {
    ViewSubject subject;
    Layout layout;
    int components;
    bool as_stored;      /* the samples need no converting */
    SampleScale nominal; /* the type's own, which alpha has */
} Lens;

Lens lens_new(const ViewSubject *subject);

/* The values of its colours, where they are not transparent. Release it with g_free. */
Census *lens_census(const ViewSubject *subject);

void lens_show(const Lens *lens, const guint8 *pixel, float *shown);

/* Changes those samples of `pixel` that do not show so, and tells whether there were any. */
bool lens_take(const Lens *lens, const float *shown, guint8 *pixel);
