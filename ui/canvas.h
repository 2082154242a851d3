/* The widget that shows a preview, or a chart in its place. Each has a zoom and a place of its own.
 */
#pragma once

#include "draw.h"
#include "preview.h"

#define UI_TYPE_CANVAS (ui_canvas_get_type())
G_DECLARE_FINAL_TYPE(UiCanvas, ui_canvas, UI, CANVAS, GtkDrawingArea)

/* Opens at 100%, on the middle of the image's focus. The captions are those of the split view. It
 * emits "view-changed". */
GtkWidget *ui_canvas_new(UiPreview *preview, const char *before, const char *after);

/* For a scroll bar. It also emits "changed" when the zoom does. */
GtkAdjustment *ui_canvas_adjustment(UiCanvas *canvas, GtkOrientation orientation);

const UiScene *ui_canvas_scene(UiCanvas *canvas);
void ui_canvas_set_view(UiCanvas *canvas, UiView view);
void ui_canvas_set_split(UiCanvas *canvas, double split);
void ui_canvas_set_comparing(UiCanvas *canvas, bool comparing);

/* Takes over `chart`, which may be NULL. */
void ui_canvas_set_chart(UiCanvas *canvas, cairo_surface_t *chart);

/* These two count in screen pixels. The anchor stays where it is; NULL is the middle. */
void ui_canvas_set_origin(UiCanvas *canvas, double x, double y);
void ui_canvas_set_zoom(UiCanvas *canvas, UiZoom zoom, const double *anchor);

/* These keep the middle of the window where it is. */
void ui_canvas_zoom_in(UiCanvas *canvas);
void ui_canvas_zoom_out(UiCanvas *canvas);
void ui_canvas_zoom_to_pixels(UiCanvas *canvas);

/* It stays fitted, whatever the window's size, until the next zoom. */
void ui_canvas_zoom_to_fit(UiCanvas *canvas);

/* Whether a press at `x` of the widget would take the split view's line. */
bool ui_canvas_is_on_divider(UiCanvas *canvas, double x);

/* By its name in CSS. */
void ui_canvas_set_cursor(UiCanvas *canvas, const char *name);
