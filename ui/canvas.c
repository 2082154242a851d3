#include "canvas.h"

#include <math.h>

#define DIVIDER_REACH 8
/* Of the window, for a key or a notch of the wheel. */
#define PAN_STEP 0.1
#define DIVIDER_STEP 0.05

typedef enum {
    GESTURE_NONE,
    GESTURE_PAN,
    GESTURE_DIVIDER,
} Gesture;

struct _UiCanvas { /* NOLINT(bugprone-reserved-identifier): GObject's convention */
    GtkDrawingArea parent;
    UiPreview *preview;
    UiScene scene;
    GtkAdjustment *adjustments[2];
    Gesture gesture;
    double held[2]; /* the point of the zoomed image under the pointer while panning */
    double notches; /* a touchpad's scrolling, until it adds up to a zoom step */
    bool comparing; /* shows the original for as long as a button is held */
    bool placing;   /* the adjustments are being set from the viewport */
};

G_DEFINE_FINAL_TYPE(UiCanvas, ui_canvas, GTK_TYPE_DRAWING_AREA)

/* ---- The viewport -------------------------------------------------------------------------- */

/* Makes the scroll bars, the preview and the screen follow the viewport. */
static void place(UiCanvas *canvas)
{
    const UiViewport *viewport = &canvas->scene.viewport;
    canvas->placing = true;
    for (int axis = 0; axis < 2; axis++) {
        int length = ui_viewport_length(viewport, axis);
        int page = MIN(viewport->axes[axis].screen, length);
        gtk_adjustment_configure(canvas->adjustments[axis],
                                 MAX(ui_viewport_origin(viewport, axis), 0), 0, length,
                                 page * PAN_STEP, page * (1 - PAN_STEP), page);
    }
    canvas->placing = false;
    GeglRectangle cells = ui_viewport_cells(viewport);
    ui_preview_set_visible(canvas->preview, &cells, viewport->zoom.shrink);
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

static void pan(UiCanvas *canvas, int axis, double steps)
{
    GtkAdjustment *adjustment = canvas->adjustments[axis];
    gtk_adjustment_set_value(adjustment, gtk_adjustment_get_value(adjustment) +
                                             steps * gtk_adjustment_get_step_increment(adjustment));
}

/* `anchor` is in screen pixels; NULL is the middle. */
static void set_zoom(UiCanvas *canvas, UiZoom zoom, const double *anchor)
{
    UiViewport *viewport = &canvas->scene.viewport;
    const double middle[] = {viewport->axes[0].screen / 2.0, viewport->axes[1].screen / 2.0};
    ui_viewport_set_zoom(viewport, zoom, anchor ? anchor : middle);
    place(canvas);
    /* A tiny image may be as long at two zooms. */
    g_signal_emit_by_name(canvas->adjustments[0], "changed");
}

void ui_canvas_zoom_in(UiCanvas *canvas)
{
    set_zoom(canvas, ui_viewport_next_zoom(&canvas->scene.viewport, 1), NULL);
}

void ui_canvas_zoom_out(UiCanvas *canvas)
{
    set_zoom(canvas, ui_viewport_next_zoom(&canvas->scene.viewport, -1), NULL);
}

void ui_canvas_zoom_to_fit(UiCanvas *canvas)
{
    set_zoom(canvas, ui_viewport_fitting_zoom(&canvas->scene.viewport), NULL);
}

void ui_canvas_zoom_to_pixels(UiCanvas *canvas)
{
    set_zoom(canvas, (UiZoom){1, 1}, NULL);
}

static void take_image(UiCanvas *canvas)
{
    const UiImage *image = ui_preview_image(canvas->preview);
    UiAxis *axes = canvas->scene.viewport.axes;
    axes[0].image = image->width;
    axes[1].image = image->height;
    axes[0].middle = image->focus.x + image->focus.width / 2.0;
    axes[1].middle = image->focus.y + image->focus.height / 2.0;
}

static void on_preview_changed(UiCanvas *canvas)
{
    const UiImage *image = ui_preview_image(canvas->preview);
    const UiAxis *axes = canvas->scene.viewport.axes;
    if (image->width != axes[0].image || image->height != axes[1].image) {
        take_image(canvas);
        place(canvas);
    }
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

/* ---- Input --------------------------------------------------------------------------------- */

static Gesture gesture_at(UiCanvas *canvas, double x)
{
    double divider = canvas->scene.split * gtk_widget_get_allocated_width(GTK_WIDGET(canvas));
    bool near = canvas->scene.view == UI_VIEW_SPLIT && fabs(x - divider) <= DIVIDER_REACH;
    return near ? GESTURE_DIVIDER : GESTURE_PAN;
}

static void show_cursor(UiCanvas *canvas, double x)
{
    const char *name = canvas->gesture == GESTURE_PAN             ? "grabbing"
                       : gesture_at(canvas, x) == GESTURE_DIVIDER ? "col-resize"
                                                                  : "grab";
    GdkWindow *window = gtk_widget_get_window(GTK_WIDGET(canvas));
    g_autoptr(GdkCursor) cursor = gdk_cursor_new_from_name(gdk_window_get_display(window), name);
    gdk_window_set_cursor(window, cursor);
}

static void move_divider(UiCanvas *canvas, double split)
{
    canvas->scene.split = CLAMP(split, 0, 1);
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

static gboolean on_button(GtkWidget *widget, GdkEventButton *event)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    bool down = event->type != GDK_BUTTON_RELEASE;
    if (event->button == GDK_BUTTON_SECONDARY) {
        canvas->comparing = down;
        gtk_widget_queue_draw(widget);
        return TRUE;
    }
    int density = gtk_widget_get_scale_factor(widget);
    canvas->gesture = down ? gesture_at(canvas, event->x) : GESTURE_NONE;
    canvas->held[0] = ui_viewport_origin(&canvas->scene.viewport, 0) + event->x * density;
    canvas->held[1] = ui_viewport_origin(&canvas->scene.viewport, 1) + event->y * density;
    gtk_widget_grab_focus(widget);
    show_cursor(canvas, event->x);
    return TRUE;
}

static gboolean on_motion(GtkWidget *widget, GdkEventMotion *event)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    int density = gtk_widget_get_scale_factor(widget);
    if (canvas->gesture == GESTURE_PAN) {
        ui_viewport_set_origin(&canvas->scene.viewport, 0, canvas->held[0] - event->x * density);
        ui_viewport_set_origin(&canvas->scene.viewport, 1, canvas->held[1] - event->y * density);
        place(canvas);
    } else if (canvas->gesture == GESTURE_DIVIDER) {
        move_divider(canvas, event->x / gtk_widget_get_allocated_width(widget));
    } else {
        show_cursor(canvas, event->x);
    }
    return TRUE;
}

/* As on GIMP's canvas: the wheel pans, with Shift sideways, and with Ctrl it zooms. */
static gboolean on_scroll(GtkWidget *widget, GdkEventScroll *event)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    double right = (event->direction == GDK_SCROLL_RIGHT) - (event->direction == GDK_SCROLL_LEFT);
    double down = (event->direction == GDK_SCROLL_DOWN) - (event->direction == GDK_SCROLL_UP);
    if (event->direction == GDK_SCROLL_SMOOTH)
        gdk_event_get_scroll_deltas((GdkEvent *)event, &right, &down);
    if (!(event->state & GDK_CONTROL_MASK)) {
        bool sideways = event->state & GDK_SHIFT_MASK;
        pan(canvas, sideways, right);
        pan(canvas, !sideways, down);
        return TRUE;
    }
    canvas->notches -= down;
    if (fabs(canvas->notches) >= 1) {
        int density = gtk_widget_get_scale_factor(widget);
        UiZoom zoom = ui_viewport_next_zoom(&canvas->scene.viewport, canvas->notches > 0 ? 1 : -1);
        set_zoom(canvas, zoom, (const double[]){event->x * density, event->y * density});
        canvas->notches = 0;
    }
    return TRUE;
}

static gboolean on_key(GtkWidget *widget, GdkEventKey *event)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    guint key = event->keyval, character = gdk_keyval_to_unicode(key);
    int right = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
    int down = (key == GDK_KEY_Down) - (key == GDK_KEY_Up);
    if (right && (event->state & GDK_SHIFT_MASK))
        move_divider(canvas, canvas->scene.split + right * DIVIDER_STEP);
    else if (right || down)
        pan(canvas, down != 0, right + down);
    else if (character == '+' || character == '=')
        ui_canvas_zoom_in(canvas);
    else if (character == '-')
        ui_canvas_zoom_out(canvas);
    else if (character == '1')
        ui_canvas_zoom_to_pixels(canvas);
    else if (character == '0')
        ui_canvas_zoom_to_fit(canvas);
    else
        return GTK_WIDGET_CLASS(ui_canvas_parent_class)->key_press_event(widget, event);
    return TRUE;
}

/* ---- The widget ---------------------------------------------------------------------------- */

static gboolean on_draw(GtkWidget *widget, cairo_t *cr)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    UiScene scene = canvas->scene;
    if (canvas->comparing)
        scene.view = UI_VIEW_ORIGINAL;
    ui_draw(widget, cr, &scene, ui_preview_frame(canvas->preview));
    return FALSE;
}

static void on_size_allocate(GtkWidget *widget, GtkAllocation *allocation)
{
    UiCanvas *canvas = UI_CANVAS(widget);
    GTK_WIDGET_CLASS(ui_canvas_parent_class)->size_allocate(widget, allocation);
    int density = gtk_widget_get_scale_factor(widget);
    canvas->scene.viewport.axes[0].screen = allocation->width * density;
    canvas->scene.viewport.axes[1].screen = allocation->height * density;
    place(canvas);
}

static void finalize(GObject *object)
{
    UiCanvas *canvas = UI_CANVAS(object);
    g_object_unref(canvas->preview);
    g_object_unref(canvas->adjustments[0]);
    g_object_unref(canvas->adjustments[1]);
    G_OBJECT_CLASS(ui_canvas_parent_class)->finalize(object);
}

static void ui_canvas_class_init(UiCanvasClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget->draw = on_draw;
    widget->size_allocate = on_size_allocate;
    widget->button_press_event = on_button;
    widget->button_release_event = on_button;
    widget->motion_notify_event = on_motion;
    widget->scroll_event = on_scroll;
    widget->key_press_event = on_key;
}

static void ui_canvas_init(UiCanvas *canvas)
{
    GtkWidget *widget = GTK_WIDGET(canvas);
    canvas->scene = (UiScene){
        .viewport = {.axes = {{.screen = 1}, {.screen = 1}}, .zoom = {1, 1}},
        .split = 0.5,
    };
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

GtkWidget *ui_canvas_new(UiPreview *preview)
{
    UiCanvas *canvas = g_object_new(UI_TYPE_CANVAS, NULL);
    canvas->preview = g_object_ref(preview);
    take_image(canvas);
    g_signal_connect_object(preview, "changed", G_CALLBACK(on_preview_changed), canvas,
                            G_CONNECT_SWAPPED);
    return GTK_WIDGET(canvas);
}

GtkAdjustment *ui_canvas_adjustment(UiCanvas *canvas, GtkOrientation orientation)
{
    return canvas->adjustments[orientation == GTK_ORIENTATION_VERTICAL];
}

const UiViewport *ui_canvas_viewport(UiCanvas *canvas)
{
    return &canvas->scene.viewport;
}

void ui_canvas_set_view(UiCanvas *canvas, UiView view)
{
    canvas->scene.view = view;
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}
