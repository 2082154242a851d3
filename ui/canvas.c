#include "canvas.h"

#include <math.h>

#define DIVIDER_REACH 8
/* Of the window, for a key or a notch of the wheel. */
#define PAN_STEP 0.1

struct _UiCanvas { /* NOLINT(bugprone-reserved-identifier): GObject's convention */
    GtkDrawingArea parent;
    UiPreview *preview;
    UiScene scene;
    UiViewport aside; /* the chart's while the picture is shown, and the other way round */
    GtkAdjustment *adjustments[2];
    bool allocated;
    bool placing; /* the adjustments are being set from the viewport */
};

G_DEFINE_FINAL_TYPE(UiCanvas, ui_canvas, GTK_TYPE_DRAWING_AREA)

/* ---- The viewport -------------------------------------------------------------------------- */

static UiViewport *viewport_of(UiCanvas *canvas, bool chart)
{
    return chart == (canvas->scene.view == UI_VIEW_CHART) ? &canvas->scene.viewport
                                                          : &canvas->aside;
}

/* Makes the scroll bars, the preview and the screen follow the viewport. */
static void place(UiCanvas *canvas)
{
    if (!canvas->allocated)
        return;
    UiViewport *viewport = &canvas->scene.viewport;
    if (viewport->fitted)
        viewport->zoom = ui_viewport_fitting_zoom(viewport);
    canvas->placing = true;
    for (int axis = 0; axis < 2; axis++) {
        int length = ui_viewport_length(viewport, axis);
        int page = MIN(viewport->axes[axis].screen, length);
        gtk_adjustment_configure(canvas->adjustments[axis],
                                 MAX(ui_viewport_origin(viewport, axis), 0), 0, length,
                                 page * PAN_STEP, page * (1 - PAN_STEP), page);
    }
    canvas->placing = false;
    /* A tiny image may be as long at two zooms. */
    g_signal_emit_by_name(canvas->adjustments[0], "changed");
    const UiViewport *picture = viewport_of(canvas, false);
    GeglRectangle cells = ui_viewport_cells(picture);
    ui_preview_set_visible(canvas->preview, &cells, picture->zoom.shrink);
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

static void on_scrolled(GtkAdjustment *adjustment, UiCanvas *canvas)
{
    if (canvas->placing)
        return;
    ui_viewport_set_origin(&canvas->scene.viewport, adjustment == canvas->adjustments[1],
                           round(gtk_adjustment_get_value(adjustment)));
    place(canvas);
}

void ui_canvas_set_origin(UiCanvas *canvas, double x, double y)
{
    ui_viewport_set_origin(&canvas->scene.viewport, 0, x);
    ui_viewport_set_origin(&canvas->scene.viewport, 1, y);
    place(canvas);
}

void ui_canvas_set_zoom(UiCanvas *canvas, UiZoom zoom, const double *anchor)
{
    UiViewport *viewport = &canvas->scene.viewport;
    const double middle[] = {viewport->axes[0].screen / 2.0, viewport->axes[1].screen / 2.0};
    ui_viewport_set_zoom(viewport, zoom, anchor ? anchor : middle);
    viewport->fitted = false;
    place(canvas);
}

void ui_canvas_zoom_in(UiCanvas *canvas)
{
    ui_canvas_set_zoom(canvas, ui_viewport_next_zoom(&canvas->scene.viewport, 1), NULL);
}

void ui_canvas_zoom_out(UiCanvas *canvas)
{
    ui_canvas_set_zoom(canvas, ui_viewport_next_zoom(&canvas->scene.viewport, -1), NULL);
}

void ui_canvas_zoom_to_pixels(UiCanvas *canvas)
{
    ui_canvas_set_zoom(canvas, (UiZoom){1, 1}, NULL);
}

void ui_canvas_zoom_to_fit(UiCanvas *canvas)
{
    canvas->scene.viewport.fitted = true;
    place(canvas);
}

static void on_preview_changed(UiCanvas *canvas)
{
    const UiImage *image = ui_preview_image(canvas->preview);
    if (ui_viewport_resize(viewport_of(canvas, false), image->width, image->height))
        place(canvas);
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

/* ---- What it shows ------------------------------------------------------------------------- */

void ui_canvas_set_view(UiCanvas *canvas, UiView view)
{
    if ((view == UI_VIEW_CHART) != (canvas->scene.view == UI_VIEW_CHART)) {
        const UiViewport shown = canvas->scene.viewport;
        canvas->scene.viewport = canvas->aside;
        canvas->aside = shown;
    }
    canvas->scene.view = view;
    place(canvas);
    g_signal_emit_by_name(canvas, "view-changed");
}

void ui_canvas_set_split(UiCanvas *canvas, double split)
{
    canvas->scene.split = CLAMP(split, 0, 1);
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

void ui_canvas_set_comparing(UiCanvas *canvas, bool comparing)
{
    canvas->scene.comparing = comparing;
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

void ui_canvas_set_chart(UiCanvas *canvas, cairo_surface_t *chart)
{
    g_clear_pointer(&canvas->scene.chart, cairo_surface_destroy);
    canvas->scene.chart = chart;
    if (chart)
        ui_viewport_resize(viewport_of(canvas, true), cairo_image_surface_get_width(chart),
                           cairo_image_surface_get_height(chart));
    place(canvas);
}

bool ui_canvas_is_on_divider(UiCanvas *canvas, double x)
{
    double divider = canvas->scene.split * gtk_widget_get_allocated_width(GTK_WIDGET(canvas));
    return canvas->scene.view == UI_VIEW_SPLIT && fabs(x - divider) <= DIVIDER_REACH;
}

void ui_canvas_set_cursor(UiCanvas *canvas, const char *name)
{
    GdkWindow *window = gtk_widget_get_window(GTK_WIDGET(canvas));
    g_autoptr(GdkCursor) cursor = gdk_cursor_new_from_name(gdk_window_get_display(window), name);
    gdk_window_set_cursor(window, cursor);
}

/* ---- The widget ---------------------------------------------------------------------------- */

static gboolean on_draw(GtkWidget *widget, cairo_t *cr)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    ui_draw(widget, cr, &canvas->scene, ui_preview_frame(canvas->preview));
    return FALSE;
}

static void on_size_allocate(GtkWidget *widget, GtkAllocation *allocation)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    GTK_WIDGET_CLASS(ui_canvas_parent_class)->size_allocate(widget, allocation);
    int density = gtk_widget_get_scale_factor(widget);
    for (int chart = 0; chart < 2; chart++) {
        viewport_of(canvas, chart)->axes[0].screen = allocation->width * density;
        viewport_of(canvas, chart)->axes[1].screen = allocation->height * density;
    }
    canvas->allocated = true;
    place(canvas);
}

/* GTK rests for a frame's time from the start of each frame, so a sketch within it costs no more.
 */
static void on_realize(GtkWidget *widget)
{
    GTK_WIDGET_CLASS(ui_canvas_parent_class)->realize(widget);
    g_signal_connect_object(gtk_widget_get_frame_clock(widget), "before-paint",
                            G_CALLBACK(ui_preview_catch_up), UI_CANVAS(widget)->preview,
                            G_CONNECT_SWAPPED);
}

static void finalize(GObject *object)
{
    UiCanvas *canvas = UI_CANVAS(object);
    g_object_unref(canvas->preview);
    g_object_unref(canvas->adjustments[0]);
    g_object_unref(canvas->adjustments[1]);
    g_clear_pointer(&canvas->scene.chart, cairo_surface_destroy);
    G_OBJECT_CLASS(ui_canvas_parent_class)->finalize(object);
}

static void ui_canvas_class_init(UiCanvasClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget->realize = on_realize;
    widget->draw = on_draw;
    widget->size_allocate = on_size_allocate;
    g_signal_new("view-changed", UI_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

static void ui_canvas_init(UiCanvas *canvas)
{
    GtkWidget *widget = GTK_WIDGET(canvas);
    const UiViewport dot = {.axes = {{1, 1, 0.5}, {1, 1, 0.5}}, .zoom = {1, 1}};
    canvas->scene = (UiScene){.viewport = dot, .split = 0.5};
    canvas->aside = dot;
    canvas->aside.fitted = true;
    for (int axis = 0; axis < 2; axis++) {
        canvas->adjustments[axis] = g_object_ref_sink(gtk_adjustment_new(0, 0, 0, 0, 0, 0));
        g_signal_connect_object(canvas->adjustments[axis], "value-changed", G_CALLBACK(on_scrolled),
                                canvas, G_CONNECT_DEFAULT);
    }
    g_signal_connect(widget, "notify::scale-factor", G_CALLBACK(gtk_widget_queue_resize), NULL);
    gtk_widget_set_can_focus(widget, TRUE);
    gtk_widget_add_events(widget, GDK_BUTTON_PRESS_MASK | GDK_BUTTON_RELEASE_MASK |
                                      GDK_POINTER_MOTION_MASK | GDK_SCROLL_MASK |
                                      GDK_SMOOTH_SCROLL_MASK | GDK_KEY_PRESS_MASK);
}

GtkWidget *ui_canvas_new(UiPreview *preview, const char *before, const char *after)
{
    UiCanvas *canvas = g_object_new(UI_TYPE_CANVAS, NULL);
    canvas->preview = g_object_ref(preview);
    canvas->scene.before = before;
    canvas->scene.after = after;
    const UiImage *image = ui_preview_image(preview);
    UiAxis *axes = canvas->scene.viewport.axes;
    axes[0] = (UiAxis){image->width, 1, image->focus.x + image->focus.width / 2.0};
    axes[1] = (UiAxis){image->height, 1, image->focus.y + image->focus.height / 2.0};
    g_signal_connect_object(preview, "changed", G_CALLBACK(on_preview_changed), canvas,
                            G_CONNECT_SWAPPED);
    return GTK_WIDGET(canvas);
}

GtkAdjustment *ui_canvas_adjustment(UiCanvas *canvas, GtkOrientation orientation)
{
    return canvas->adjustments[orientation == GTK_ORIENTATION_VERTICAL];
}

const UiScene *ui_canvas_scene(UiCanvas *canvas)
{
    return &canvas->scene;
}
