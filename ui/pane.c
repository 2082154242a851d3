#include "pane.h"

#include <glib/gi18n-lib.h>
#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

#include "editing.h"
#include "monitor.h"
#include "navigation.h"
#include "status.h"
#include "style.h"

#define SMALLEST_CANVAS 200

static const struct {
    const char *label, *help;
} views[] = {
    [UI_VIEW_RESULT] = {N_("Result"), N_("The picture as it will be. Hold the right mouse button "
                                         "on it to see the original")},
    [UI_VIEW_SPLIT] = {N_("Split"), N_("Before and after, side by side. Drag the line to move it")},
    [UI_VIEW_DIFFERENCE] = {N_("Difference"), N_("What the filter removes, four times as strong, "
                                                 "on gray. Ideally it shows no detail")},
    [UI_VIEW_KNOTS] = {N_("Knots"), N_("The pixels that subsampling keeps")},
    [UI_VIEW_CHART] = {NULL, N_("What the filter has found, which a click can change")},
};

/* ---- Views --------------------------------------------------------------------------------- */

static void on_view_toggled(GtkToggleButton *button, UiCanvas *canvas)
{
    if (gtk_toggle_button_get_active(button))
        ui_canvas_set_view(canvas, GPOINTER_TO_INT(g_object_get_data(G_OBJECT(button), "view")));
}

static void offer_knots(UiPreview *preview, GtkWidget *button)
{
    bool offered = ui_preview_findings(preview)->subsampled;
    gtk_widget_set_sensitive(button, offered);
    if (!offered && gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(button))) {
        GSList *first = g_slist_last(gtk_radio_button_get_group(GTK_RADIO_BUTTON(button)));
        gtk_toggle_button_set_active(first->data, TRUE);
    }
}

/* The mnemonic steps through the views. */
static gboolean next_view(GtkContainer *box)
{
    g_autoptr(GList) buttons = gtk_container_get_children(box);
    GList *active = buttons;
    while (!gtk_toggle_button_get_active(active->data))
        active = active->next;
    do
        active = active->next ? active->next : buttons;
    while (!gtk_widget_get_sensitive(active->data));
    gtk_toggle_button_set_active(active->data, TRUE);
    return TRUE;
}

static bool is_offered(UiView view, const UiPaneOptions *options)
{
    const UiHandles *handles = options->handles;
    switch (view) {
    case UI_VIEW_DIFFERENCE: /* says nothing where pixels are moved or made */
        return !options->baseline && (!handles || handles->view);
    case UI_VIEW_KNOTS:
        return options->knots;
    case UI_VIEW_CHART:
        return handles && handles->view;
    default:
        return true;
    }
}

static GtkWidget *views_new(UiCanvas *canvas, UiPreview *preview, const UiPaneOptions *options)
{
    GtkWidget *box = ui_linked_box_new(), *button = NULL;
    for (UiView view = 0; view < G_N_ELEMENTS(views); view++) {
        if (!is_offered(view, options))
            continue;
        button = gtk_radio_button_new_with_label_from_widget(
            GTK_RADIO_BUTTON(button),
            view == UI_VIEW_CHART ? options->handles->view : _(views[view].label));
        gtk_toggle_button_set_mode(GTK_TOGGLE_BUTTON(button), FALSE);
        gtk_widget_set_tooltip_text(button, _(views[view].help));
        ui_style_add(button, UI_STYLE_VIEW);
        g_object_set_data(G_OBJECT(button), "view", GINT_TO_POINTER(view));
        g_signal_connect(button, "toggled", G_CALLBACK(on_view_toggled), canvas);
        gtk_container_add(GTK_CONTAINER(box), button);
        if (view == UI_VIEW_SPLIT && options->baseline)
            gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(button), TRUE);
        if (view == UI_VIEW_KNOTS)
            g_signal_connect_object(preview, "changed", G_CALLBACK(offer_knots), button,
                                    G_CONNECT_DEFAULT);
    }
    g_signal_connect(box, "mnemonic-activate", G_CALLBACK(next_view), NULL);
    return box;
}

/* ---- Zoom ---------------------------------------------------------------------------------- */

static void show_zoom(GtkLabel *label)
{
    const UiScene *scene = ui_canvas_scene(g_object_get_data(G_OBJECT(label), "canvas"));
    double percent = 100 * ui_zoom_factor(scene->viewport.zoom);
    g_autofree char *number = g_strdup_printf(percent < 100 ? "%.3g" : "%.0f", percent);
    /* TRANSLATORS: a zoom, such as 100% */
    g_autofree char *text = g_strdup_printf(_("%s%%"), number);
    if (!g_str_equal(text, gtk_label_get_text(label)))
        gtk_label_set_text(label, text);
}

static GtkWidget *zoom_label_new(UiCanvas *canvas)
{
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "width-chars", 6, "xalign", 1.0, NULL);
    g_object_set_data(G_OBJECT(label), "canvas", canvas);
    g_signal_connect_object(ui_canvas_adjustment(canvas, GTK_ORIENTATION_HORIZONTAL), "changed",
                            G_CALLBACK(show_zoom), label, G_CONNECT_SWAPPED);
    show_zoom(GTK_LABEL(label));
    return label;
}

static GtkWidget *zoom_buttons_new(UiCanvas *canvas)
{
    static const struct {
        const char *icon, *name, *key;
        void (*zoom)(UiCanvas *canvas);
    } buttons[] = {
        {GIMP_ICON_ZOOM_OUT, N_("Zoom out"), "−", ui_canvas_zoom_out},
        {GIMP_ICON_ZOOM_IN, N_("Zoom in"), "+", ui_canvas_zoom_in},
        {GIMP_ICON_ZOOM_ORIGINAL, N_("Actual pixels"), "1", ui_canvas_zoom_to_pixels},
        {GIMP_ICON_ZOOM_FIT_BEST, N_("Whole picture"), "0", ui_canvas_zoom_to_fit},
    };
    GtkWidget *box = ui_linked_box_new();
    for (size_t i = 0; i < G_N_ELEMENTS(buttons); i++) {
        GtkWidget *button = ui_icon_button_new(buttons[i].icon, _(buttons[i].name));
        g_autofree char *help = g_strdup_printf("%s (%s)", _(buttons[i].name), buttons[i].key);
        gtk_widget_set_tooltip_text(button, help);
        g_signal_connect_swapped(button, "clicked", G_CALLBACK(buttons[i].zoom), canvas);
        /* So that the keys which the tooltips name work from then on. */
        g_signal_connect_swapped(button, "released", G_CALLBACK(gtk_widget_grab_focus), canvas);
        gtk_container_add(GTK_CONTAINER(box), button);
    }
    return box;
}

/* ---- The pane ------------------------------------------------------------------------------ */

static GtkWidget *bar_new(UiCanvas *canvas, UiPreview *preview, const UiPaneOptions *options)
{
    GtkBox *bar = g_object_new(GTK_TYPE_BOX, "spacing", 6, "margin-top", 4, NULL);
    GtkWidget *label = gtk_label_new_with_mnemonic(_("_View"));
    GtkWidget *choices = views_new(canvas, preview, options);
    gtk_label_set_mnemonic_widget(GTK_LABEL(label), choices);
    gtk_box_pack_start(bar, label, FALSE, FALSE, 0);
    gtk_box_pack_start(bar, choices, FALSE, FALSE, 0);
    gtk_box_pack_end(bar, zoom_buttons_new(canvas), FALSE, FALSE, 0);
    gtk_box_pack_end(bar, zoom_label_new(canvas), FALSE, FALSE, 0);
    return GTK_WIDGET(bar);
}

static GtkWidget *scrollbar_new(UiCanvas *canvas, GtkOrientation orientation)
{
    return gtk_scrollbar_new(orientation, ui_canvas_adjustment(canvas, orientation));
}

GtkWidget *ui_pane_new(UiPreview *preview, const UiPaneOptions *options)
{
    GtkWidget *widget = options->baseline ? ui_canvas_new(preview, options->baseline, _("Result"))
                                          : ui_canvas_new(preview, _("Before"), _("After"));
    UiCanvas *canvas = UI_CANVAS(widget);
    gtk_widget_set_size_request(widget, SMALLEST_CANVAS, SMALLEST_CANVAS);
    atk_object_set_name(gtk_widget_get_accessible(widget), _("Preview"));
    ui_monitor_track(widget, preview);

    GtkWidget *overlay = g_object_new(GTK_TYPE_OVERLAY, "expand", TRUE, "child", widget, NULL);
    GtkWidget *badge = ui_status_badge_new(preview);
    gtk_overlay_add_overlay(GTK_OVERLAY(overlay), badge);
    gtk_overlay_set_overlay_pass_through(GTK_OVERLAY(overlay), badge, TRUE);

    GtkGrid *grid = GTK_GRID(gtk_grid_new());
    if (options->handles) {
        UiEditor *editor = ui_editor_new(canvas, preview, options->handles);
        ui_editing_attach(editor);
        gtk_grid_attach(grid, editor->bar, 0, -1, 2, 1);
        if (!options->handles->view)
            ui_canvas_zoom_to_fit(canvas);
    }
    ui_navigation_attach(canvas);
    gtk_grid_attach(grid, overlay, 0, 0, 1, 1);
    gtk_grid_attach(grid, scrollbar_new(canvas, GTK_ORIENTATION_VERTICAL), 1, 0, 1, 1);
    gtk_grid_attach(grid, scrollbar_new(canvas, GTK_ORIENTATION_HORIZONTAL), 0, 1, 1, 1);
    gtk_grid_attach(grid, bar_new(canvas, preview, options), 0, 2, 2, 1);
    return GTK_WIDGET(grid);
}
