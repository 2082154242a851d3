/* Part of a picture, reduced and in memory. It counts in cells, each the mean of a square of
 * `shrink` pixels. */
#pragma once

#include <cairo.h>

#include "adapter/picture.h"

/* All zeros is none. */
typedef struct {
    int shrink;
    GeglRectangle cells; /* those that it holds */
    Picture picture;     /* of all cells; it reads as zeros where they are not held */
    float *pixels, *coverage;
    cairo_region_t *missing; /* the cells that are yet to be taken from the picture */
} Miniature;

/* The cells that a rectangle of pixels touches. */
GeglRectangle miniature_cells(const GeglRectangle *rect, int shrink);

Miniature miniature_new(const Picture *picture, const Babl *format, const GeglRectangle *cells,
                        int shrink);

/* The same at half the size. */
Miniature miniature_halved(const Miniature *miniature);

void miniature_clear(Miniature *miniature);

/* Fills it roughly from one that holds all of a picture with the same size and colours. */
void miniature_guess(Miniature *miniature, const Miniature *whole);

/* Whether miniature_take() has a use for these pixels. */
bool miniature_misses(const Miniature *miniature, const GeglRectangle *rect);

/* Takes the cells that have their corner in `rect`. The pixels have `components`, and may lack the
 * alpha that it has. `coverage` is NULL without a selection. */
void miniature_take(Miniature *miniature, const GeglRectangle *rect, const float *pixels,
                    int components, const float *coverage);

/* Some missing cells, in pixels, which may reach beyond the picture. Empty if there are none. */
GeglRectangle miniature_next_missing(const Miniature *miniature);
