/* Which part of the image is on the screen, and how large. Lengths are in the screen's own pixels,
 * so that 100% is one for one on a high-density display too. */
#pragma once

#include <gegl.h>
#include <stdbool.h>

/* One of the two is 1. Whole ratios keep every pixel the same size, and every mean exact. */
typedef struct {
    int magnify, shrink;
} UiZoom;

typedef struct {
    int image;     /* length of the image */
    int screen;    /* length of the window */
    double middle; /* the image coordinate in the middle of the window */
} UiAxis;

typedef struct {
    UiAxis axes[2]; /* x, y */
    UiZoom zoom;
    bool fitted; /* the zoom is to follow the lengths */
} UiViewport;

double ui_zoom_factor(UiZoom zoom);

/* Keeps the same spot of an image that was scaled in the middle. False if its size is the same. */
bool ui_viewport_resize(UiViewport *viewport, int width, int height);

/* The length of the zoomed image. */
int ui_viewport_length(const UiViewport *viewport, int axis);

/* Where in the zoomed image the window begins; negative if the image is smaller, and centred. */
int ui_viewport_origin(const UiViewport *viewport, int axis);
void ui_viewport_set_origin(UiViewport *viewport, int axis, double origin);

/* Between a coordinate of the image and one of the window. */
double ui_viewport_to_screen(const UiViewport *viewport, int axis, double in_image);
double ui_viewport_to_image(const UiViewport *viewport, int axis, double on_screen);

/* The cells in sight, as a frame counts them. */
GeglRectangle ui_viewport_cells(const UiViewport *viewport);

/* The next zoom in (direction 1) or out (-1); the present one if there is none. */
UiZoom ui_viewport_next_zoom(const UiViewport *viewport, int direction);

/* The largest zoom that shows the whole image. */
UiZoom ui_viewport_fitting_zoom(const UiViewport *viewport);

/* Keeps the point at `anchor` in the window where it is. */
void ui_viewport_set_zoom(UiViewport *viewport, UiZoom zoom, const double anchor[2]);
