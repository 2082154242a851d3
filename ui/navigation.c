#include "navigation.h"

#include <math.h>

#define DIVIDER_STEP 0.05

typedef enum {
    UI_GESTURE_NONE,
    UI_GESTURE_PAN,
    UI_GESTURE_DIVIDER,
} UiGesture;

typedef struct {
    UiGesture gesture;
    double held[2]; /* the point of the zoomed image under the pointer while panning */
    double notches; /* a touchpad's scrolling, until it adds up to a zoom step */
} UiNavigation;

static void pan(UiCanvas *canvas, bool vertical, double steps)
{
    GtkAdjustment *adjustment = ui_canvas_adjustment(canvas, vertical ? GTK_ORIENTATION_VERTICAL
                                                                      : GTK_ORIENTATION_HORIZONTAL);
    gtk_adjustment_set_value(adjustment, gtk_adjustment_get_value(adjustment) +
                                             steps * gtk_adjustment_get_step_increment(adjustment));
}

static void show_cursor(UiCanvas *canvas, const UiNavigation *navigation, double x)
{
    ui_canvas_set_cursor(canvas, navigation->gesture == UI_GESTURE_PAN ? "grabbing"
                                 : ui_canvas_is_on_divider(canvas, x)  ? "col-resize"
                                                                       : "grab");
}

static gboolean on_button(UiCanvas *canvas, GdkEventButton *event, UiNavigation *navigation)
{
    bool down = event->type != GDK_BUTTON_RELEASE;
    if (event->button == GDK_BUTTON_SECONDARY) {
        ui_canvas_set_comparing(canvas, down);
        return TRUE;
    }
    const UiViewport *viewport = &ui_canvas_scene(canvas)->viewport;
    int density = gtk_widget_get_scale_factor(GTK_WIDGET(canvas));
    navigation->gesture = !down                                       ? UI_GESTURE_NONE
                          : ui_canvas_is_on_divider(canvas, event->x) ? UI_GESTURE_DIVIDER
                                                                      : UI_GESTURE_PAN;
    navigation->held[0] = ui_viewport_origin(viewport, 0) + event->x * density;
    navigation->held[1] = ui_viewport_origin(viewport, 1) + event->y * density;
    gtk_widget_grab_focus(GTK_WIDGET(canvas));
    show_cursor(canvas, navigation, event->x);
    return TRUE;
}

static gboolean on_motion(UiCanvas *canvas, GdkEventMotion *event, const UiNavigation *navigation)
{
    int density = gtk_widget_get_scale_factor(GTK_WIDGET(canvas));
    if (navigation->gesture == UI_GESTURE_PAN)
        ui_canvas_set_origin(canvas, navigation->held[0] - event->x * density,
                             navigation->held[1] - event->y * density);
    else if (navigation->gesture == UI_GESTURE_DIVIDER)
        ui_canvas_set_split(canvas, event->x / gtk_widget_get_allocated_width(GTK_WIDGET(canvas)));
    else
        show_cursor(canvas, navigation, event->x);
    return TRUE;
}

/* As on GIMP's canvas: the wheel pans, with Shift sideways, and with Ctrl it zooms. */
static gboolean on_scroll(UiCanvas *canvas, GdkEventScroll *event, UiNavigation *navigation)
{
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
    navigation->notches -= down;
    if (fabs(navigation->notches) >= 1) {
        int density = gtk_widget_get_scale_factor(GTK_WIDGET(canvas));
        UiZoom zoom = ui_viewport_next_zoom(&ui_canvas_scene(canvas)->viewport,
                                            navigation->notches > 0 ? 1 : -1);
        ui_canvas_set_zoom(canvas, zoom, (const double[]){event->x * density, event->y * density});
        navigation->notches = 0;
    }
    return TRUE;
}

static gboolean on_key(UiCanvas *canvas, GdkEventKey *event)
{
    guint key = event->keyval, character = gdk_keyval_to_unicode(key);
    int right = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
    int down = (key == GDK_KEY_Down) - (key == GDK_KEY_Up);
    if (right && (event->state & GDK_SHIFT_MASK))
        ui_canvas_set_split(canvas, ui_canvas_scene(canvas)->split + right * DIVIDER_STEP);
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
        return FALSE;
    return TRUE;
}

void ui_navigation_attach(UiCanvas *canvas)
{
    UiNavigation *navigation = g_new0(UiNavigation, 1);
    g_object_set_data_full(G_OBJECT(canvas), "refit-navigation", navigation, g_free);
    g_signal_connect(canvas, "button-press-event", G_CALLBACK(on_button), navigation);
    g_signal_connect(canvas, "button-release-event", G_CALLBACK(on_button), navigation);
    g_signal_connect(canvas, "motion-notify-event", G_CALLBACK(on_motion), navigation);
    g_signal_connect(canvas, "scroll-event", G_CALLBACK(on_scroll), navigation);
    g_signal_connect(canvas, "key-press-event", G_CALLBACK(on_key), NULL);
}
