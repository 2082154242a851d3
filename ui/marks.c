#include "marks.h"

#include <math.h>

#define DOT_RADIUS 5.5
#define RING_RADIUS 7.5
#define ORIGIN_RADIUS 2
#define CROSSHAIR_GAP 3
#define CROSSHAIR_ARM 12

typedef struct {
    double red, green, blue;
} UiInk;

/* Yellow and blue stay apart for the colour-blind. */
static const UiInk white = {1, 1, 1}, usual = {1, 0.8, 0.1}, chosen = {0.2, 0.65, 1},
                   struck = {0.85, 0.85, 0.85};

/* With a dark rim, to stand out on any picture. */
static void stroke(cairo_t *cr, UiInk ink, double width)
{
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_source_rgba(cr, 0, 0, 0, 0.55);
    cairo_set_line_width(cr, width + 2);
    cairo_stroke_preserve(cr);
    cairo_set_source_rgb(cr, ink.red, ink.green, ink.blue);
    cairo_set_line_width(cr, width);
    cairo_stroke(cr);
}

static void add_circle(cairo_t *cr, UiPoint at, double radius)
{
    cairo_new_sub_path(cr);
    cairo_arc(cr, at.x, at.y, radius, 0, 2 * G_PI);
}

static void add_line(cairo_t *cr, UiPoint at, double x, double y, double from, double to)
{
    cairo_move_to(cr, at.x + from * x, at.y + from * y);
    cairo_line_to(cr, at.x + to * x, at.y + to * y);
}

void ui_mark_handle(cairo_t *cr, const UiHandle *handle, UiMarkStyle style)
{
    const UiPoint at = handle->at, from = handle->from;
    const double radius =
        (style.solid ? DOT_RADIUS : RING_RADIUS) + (style.hovered || style.chosen ? 1.5 : 0);
    const UiInk ink = style.chosen ? chosen : handle->off ? struck : usual;
    if (hypot(from.x - at.x, from.y - at.y) > radius) {
        add_line(cr, at, from.x - at.x, from.y - at.y, 0, 1);
        add_circle(cr, from, ORIGIN_RADIUS);
        stroke(cr, white, 1);
    }
    add_circle(cr, at, radius);
    if (style.solid) {
        cairo_set_source_rgb(cr, ink.red, ink.green, ink.blue);
        cairo_fill_preserve(cr);
    }
    if (handle->off)
        add_line(cr, at, 1, -1, -radius, radius);
    stroke(cr, style.solid ? white : ink, 1.5);
}

void ui_mark_crosshair(cairo_t *cr, UiPoint at)
{
    at = (UiPoint){floor(at.x) + 0.5, floor(at.y) + 0.5};
    for (int side = -1; side <= 1; side += 2) {
        add_line(cr, at, side, 0, CROSSHAIR_GAP, CROSSHAIR_ARM);
        add_line(cr, at, 0, side, CROSSHAIR_GAP, CROSSHAIR_ARM);
    }
    stroke(cr, white, 1);
}
