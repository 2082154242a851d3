#include "monitor.h"

#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

#include "painter.h"

typedef struct {
    GtkWidget *widget;
    UiPreview *preview;
    GimpColorConfig *config;
    GimpColorProfile *profile; /* with `format`, what the transform was made for */
    const Babl *format;
} UiMonitor;

static void make_transform(GtkWidget *widget, UiMonitor *monitor)
{
    const UiImage *image = ui_preview_image(monitor->preview);
    g_set_object(&monitor->profile, image->profile);
    monitor->format = image->stored;
    g_autoptr(GimpColorTransform) transform = NULL;
    if (image->profile)
        transform = gimp_widget_get_color_transform(
            widget, monitor->config, image->profile, image->stored, babl_format(UI_SCREEN_FORMAT),
            NULL, GIMP_COLOR_RENDERING_INTENT_RELATIVE_COLORIMETRIC, FALSE);
    ui_preview_set_transform(monitor->preview, transform);
}

static void on_preview_changed(UiPreview *preview, GObject *widget)
{
    UiMonitor *monitor = g_object_get_data(widget, "refit-monitor");
    const UiImage *image = ui_preview_image(preview);
    if (image->profile != monitor->profile || image->stored != monitor->format)
        make_transform(monitor->widget, monitor);
}

static void monitor_free(void *data)
{
    UiMonitor *monitor = data;
    g_clear_object(&monitor->config);
    g_clear_object(&monitor->profile);
    g_free(monitor);
}

void ui_monitor_track(GtkWidget *widget, UiPreview *preview)
{
    UiMonitor *monitor = g_new(UiMonitor, 1);
    *monitor = (UiMonitor){widget, preview, .config = gimp_get_color_configuration()};
    g_object_set_data_full(G_OBJECT(widget), "refit-monitor", monitor, monitor_free);
    gimp_widget_track_monitor(widget, G_CALLBACK(make_transform), monitor, NULL);
    g_signal_connect_object(preview, "changed", G_CALLBACK(on_preview_changed), widget,
                            G_CONNECT_DEFAULT);
}
