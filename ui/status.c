#include "status.h"

#include <glib/gi18n-lib.h>
#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>
#include <math.h>

#include "style.h"

/* A render that ends sooner shows no progress, which would only flicker. */
#define TICK_MS 200

typedef struct {
    GtkLabel *label;
    UiPreview *preview;
    guint timer;
} UiBadge;

static void show_text(GtkLabel *label, const char *text)
{
    if (g_strcmp0(text ? text : "", gtk_label_get_text(label)) != 0)
        gtk_label_set_text(label, text ? text : "");
    gtk_widget_set_visible(GTK_WIDGET(label), text != NULL);
}

static gboolean show_progress(void *data)
{
    const UiBadge *badge = data;
    int percent = (int)(100 * ui_preview_progress(badge->preview));
    g_autofree char *text = ui_preview_state(badge->preview) == UI_PREVIEW_PREPARING
                                ? g_strdup_printf(_("Analyzing… %d%%"), percent)
                                : g_strdup_printf(_("Rendering… %d%%"), percent);
    show_text(badge->label, text);
    return G_SOURCE_CONTINUE;
}

static void update_badge(UiPreview *preview, GObject *label)
{
    UiBadge *badge = g_object_get_data(label, "refit-badge");
    UiPreviewState state = ui_preview_state(preview);
    if (state == UI_PREVIEW_PREPARING || state == UI_PREVIEW_RENDERING) {
        if (!badge->timer)
            badge->timer = g_timeout_add(TICK_MS, show_progress, badge);
        return;
    }
    g_clear_handle_id(&badge->timer, g_source_remove);
    bool measured = state == UI_PREVIEW_DONE && ui_preview_findings(preview)->subsampled;
    double snr = measured ? ui_frame_snr(ui_preview_frame(preview)) : NAN;
    /* TRANSLATORS: the signal-to-noise ratio of the visible result against the original */
    g_autofree char *text = isfinite(snr) ? g_strdup_printf(_("SNR %.2f dB"), snr) : NULL;
    show_text(badge->label, text);
}

static void stop_badge(UiBadge *badge)
{
    g_clear_handle_id(&badge->timer, g_source_remove);
}

GtkWidget *ui_status_badge_new(UiPreview *preview)
{
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "no-show-all", TRUE, "halign", GTK_ALIGN_END,
                                    "valign", GTK_ALIGN_END, NULL);
    ui_style_add(label, UI_STYLE_BADGE);

    UiBadge *badge = g_new(UiBadge, 1);
    *badge = (UiBadge){GTK_LABEL(label), preview, 0};
    g_object_set_data_full(G_OBJECT(label), "refit-badge", badge, g_free);
    g_signal_connect_swapped(label, "destroy", G_CALLBACK(stop_badge), badge);
    g_signal_connect_object(preview, "changed", G_CALLBACK(update_badge), label, G_CONNECT_DEFAULT);
    return label;
}

static void update_note(UiPreview *preview, GtkWidget *box)
{
    /* The last words stay meanwhile, or they would blink at every move of a slider. */
    const UiPreviewState state = ui_preview_state(preview);
    if (state == UI_PREVIEW_SKETCHING || state == UI_PREVIEW_PREPARING)
        return;
    const UiFindings *findings = ui_preview_findings(preview);
    const char *error = ui_preview_error(preview), *text = error ? error : findings->note;
    g_autoptr(GList) parts = gtk_container_get_children(GTK_CONTAINER(box));
    const char *icon =
        error || findings->idle ? GIMP_ICON_DIALOG_WARNING : GIMP_ICON_DIALOG_INFORMATION;
    if (g_strcmp0(text, gtk_label_get_text(parts->next->data)) != 0)
        gtk_image_set_from_icon_name(parts->data, icon, GTK_ICON_SIZE_LARGE_TOOLBAR);
    show_text(parts->next->data, text);
    gtk_widget_set_visible(box, text != NULL);
}

GtkWidget *ui_status_words_new(const char *text)
{
    return g_object_new(GTK_TYPE_LABEL, "label", text, "wrap", TRUE, "xalign", 0.0, "width-chars",
                        30, "max-width-chars", 30, NULL);
}

GtkWidget *ui_status_note_new(UiPreview *preview)
{
    GtkWidget *box = g_object_new(GTK_TYPE_BOX, "spacing", 8, "no-show-all", TRUE, NULL);
    GtkWidget *icon =
        g_object_new(GTK_TYPE_IMAGE, "valign", GTK_ALIGN_START, "visible", TRUE, NULL);
    GtkWidget *label = ui_status_words_new("");
    gtk_box_pack_start(GTK_BOX(box), icon, FALSE, FALSE, 0);
    gtk_box_pack_start(GTK_BOX(box), label, TRUE, TRUE, 0);
    g_signal_connect_object(preview, "changed", G_CALLBACK(update_note), box, G_CONNECT_DEFAULT);
    return box;
}
