/* Turns a filter's float pixels into a frame. Any thread may do that. */
#pragma once

#include "frame.h"
#include "renderer.h"

/* What a transform for the painter converts to. */
#define UI_SCREEN_FORMAT "R'G'B'A u8"

typedef struct {
    const Babl *format, *stored;
    GimpColorTransform *transform; /* from stored pixels to the monitor; NULL if none is needed */
    bool (*is_knot)(void *user, int x, int y); /* NULL: no knots and no moments */
    void *user;
} UiPainter;

/* Paints all of `frame`, whose cells `pixels` cover as far as the image goes. Without
 * pixels->after, the original stands in for the result. */
void ui_paint(const UiPainter *painter, const UiPixels *pixels, UiFrame *frame);

/* Paints over what stands in for the result in `frame`, and where that shows nothing yet. */
void ui_paint_sketch(const UiPainter *painter, const UiSketch *sketch, UiFrame *frame);
