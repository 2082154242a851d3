/* The widget that shows a preview, and pans and zooms it by mouse, touchpad and keyboard. */
#pragma once

#include "draw.h"
#include "preview.h"

#define UI_TYPE_CANVAS (ui_canvas_get_type())
G_DECLARE_FINAL_TYPE(UiCanvas, ui_canvas, UI, CANVAS, GtkDrawingArea)

/* Opens at 100%, on the middle of the image's focus. */
GtkWidget *ui_canvas_new(UiPreview *preview);

/* For a scroll bar. It also emits "changed" when the zoom does. */
GtkAdjustment *ui_canvas_adjustment(UiCanvas *canvas, GtkOrientation orientation);

const UiViewport *ui_canvas_viewport(UiCanvas *canvas);
void ui_canvas_set_view(UiCanvas *canvas, UiView view);

/* These keep the middle of the window where it is. */
void ui_canvas_zoom_in(UiCanvas *canvas);
void ui_canvas_zoom_out(UiCanvas *canvas);
void ui_canvas_zoom_to_fit(UiCanvas *canvas);
void ui_canvas_zoom_to_pixels(UiCanvas *canvas);
