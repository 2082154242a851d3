#include "viewport.h"

#include <math.h>

#define LARGEST_MAGNIFY 32

static int divide_up(int value, int divisor)
{
    return (value + divisor - 1) / divisor;
}

double ui_zoom_factor(UiZoom zoom)
{
    return (double)zoom.magnify / zoom.shrink;
}

bool ui_viewport_resize(UiViewport *viewport, int width, int height)
{
    bool changed = false;
    for (int axis = 0; axis < 2; axis++) {
        UiAxis *along = &viewport->axes[axis];
        const int length = axis ? height : width;
        changed |= length != along->image;
        along->middle *= (double)length / along->image;
        along->image = length;
    }
    return changed;
}

int ui_viewport_length(const UiViewport *viewport, int axis)
{
    return divide_up(viewport->axes[axis].image, viewport->zoom.shrink) * viewport->zoom.magnify;
}

int ui_viewport_origin(const UiViewport *viewport, int axis)
{
    const UiAxis *along = &viewport->axes[axis];
    int slack = ui_viewport_length(viewport, axis) - along->screen;
    if (slack <= 0)
        return slack / 2;
    int origin = (int)lround(along->middle * ui_zoom_factor(viewport->zoom) - along->screen / 2.0);
    return CLAMP(origin, 0, slack);
}

void ui_viewport_set_origin(UiViewport *viewport, int axis, double origin)
{
    UiAxis *along = &viewport->axes[axis];
    double middle = (origin + along->screen / 2.0) / ui_zoom_factor(viewport->zoom);
    along->middle = CLAMP(middle, 0, along->image);
}

double ui_viewport_to_screen(const UiViewport *viewport, int axis, double in_image)
{
    return in_image * ui_zoom_factor(viewport->zoom) - ui_viewport_origin(viewport, axis);
}

double ui_viewport_to_image(const UiViewport *viewport, int axis, double on_screen)
{
    return (on_screen + ui_viewport_origin(viewport, axis)) / ui_zoom_factor(viewport->zoom);
}

GeglRectangle ui_viewport_cells(const UiViewport *viewport)
{
    int first[2], end[2];
    for (int axis = 0; axis < 2; axis++) {
        int origin = ui_viewport_origin(viewport, axis);
        int limit = MIN(origin + viewport->axes[axis].screen, ui_viewport_length(viewport, axis));
        first[axis] = MAX(origin, 0) / viewport->zoom.magnify;
        end[axis] = divide_up(limit, viewport->zoom.magnify);
    }
    return (GeglRectangle){first[0], first[1], end[0] - first[0], end[1] - first[1]};
}

UiZoom ui_viewport_fitting_zoom(const UiViewport *viewport)
{
    UiZoom zoom = {LARGEST_MAGNIFY, 1};
    for (int axis = 0; axis < 2; axis++) {
        const UiAxis *along = &viewport->axes[axis];
        zoom.shrink = MAX(zoom.shrink, divide_up(along->image, along->screen));
        zoom.magnify = CLAMP(along->screen / along->image, 1, zoom.magnify);
    }
    return zoom;
}

/* The neighbour of `ratio` in 1, 2, 3, 4, 6, 8, 12, 16 and so on. */
static int next_ratio(int ratio, bool larger)
{
    int below = 1, rung = 1;
    while (larger ? rung <= ratio : rung < ratio) {
        below = rung;
        rung += MAX((1 << g_bit_nth_msf(rung, -1)) / 2, 1);
    }
    return larger ? rung : below;
}

UiZoom ui_viewport_next_zoom(const UiViewport *viewport, int direction)
{
    UiZoom zoom = viewport->zoom;
    if (direction > 0 ? zoom.shrink == 1 : zoom.magnify > 1)
        return (UiZoom){MIN(next_ratio(zoom.magnify, direction > 0), LARGEST_MAGNIFY), 1};
    int smallest = MAX(MAX(ui_viewport_fitting_zoom(viewport).shrink, 4), zoom.shrink);
    return (UiZoom){1, MIN(next_ratio(zoom.shrink, direction < 0), smallest)};
}

void ui_viewport_set_zoom(UiViewport *viewport, UiZoom zoom, const double anchor[2])
{
    double growth = ui_zoom_factor(zoom) / ui_zoom_factor(viewport->zoom), origins[2];
    for (int axis = 0; axis < 2; axis++)
        origins[axis] = (ui_viewport_origin(viewport, axis) + anchor[axis]) * growth - anchor[axis];
    viewport->zoom = zoom;
    for (int axis = 0; axis < 2; axis++)
        ui_viewport_set_origin(viewport, axis, origins[axis]);
}
