#include "dialog.h"

#include <glib/gi18n-lib.h>

#include "saving.h"
#include "status.h"
#include "style.h"

#define SPACING 12
#define USUAL_WIDTH 1060
#define USUAL_HEIGHT 720
/* What a title bar and its borders may need. */
#define DECORATION 64
/* The line above a preview with handles, which that leaves room for too. */
#define HINT_HEIGHT 24
/* An action that ends sooner shows no progress bar, which would only flicker. */
#define PATIENCE (200 * G_TIME_SPAN_MILLISECOND)

struct UiDialog {
    const UiDialogOptions *options;
    GtkDialog *window;
    UiPreview *preview;
    UiControls controls;
    GtkWidget *progress;
    GtkWidget *measure_all; /* in use while a part is measured instead */
    bool measures_part;
    const char *path;
    gint64 action_began;
    bool cancelled;
    bool away; /* the user is in another window, and may be changing the image */
};

/* ---- Actions ------------------------------------------------------------------------------- */

/* Leaves only Cancel and the progress bar in use. */
static void set_waiting(UiDialog *dialog, bool waiting)
{
    GtkWidget *cancel = gtk_dialog_get_widget_for_response(dialog->window, GTK_RESPONSE_CANCEL);
    GtkWidget *parents[] = {gtk_dialog_get_content_area(dialog->window),
                            gtk_widget_get_parent(cancel)};
    for (size_t i = 0; i < G_N_ELEMENTS(parents); i++) {
        g_autoptr(GList) children = gtk_container_get_children(GTK_CONTAINER(parents[i]));
        for (GList *child = children; child; child = child->next)
            if (child->data != cancel && child->data != dialog->progress &&
                !gtk_widget_is_ancestor(cancel, child->data))
                gtk_widget_set_sensitive(child->data, !waiting);
    }
    gtk_widget_set_visible(dialog->progress, waiting);
}

bool ui_dialog_report(UiDialog *dialog, double fraction)
{
    if (g_get_monotonic_time() - dialog->action_began < PATIENCE)
        return !dialog->cancelled;
    if (!gtk_widget_get_visible(dialog->progress))
        set_waiting(dialog, true);
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(dialog->progress), fraction);
    while (gtk_events_pending())
        gtk_main_iteration();
    return !dialog->cancelled;
}

static bool run_action(UiDialog *dialog, UiAction *action, GError **error)
{
    dialog->action_began = g_get_monotonic_time();
    return action(dialog->options->user, dialog, error);
}

static void on_response(UiDialog *dialog, int response)
{
    if (response == GTK_RESPONSE_CANCEL || response == GTK_RESPONSE_DELETE_EVENT)
        dialog->cancelled = true;
}

/* GIMP's loop takes a request to close for itself, without a response. */
static gboolean on_delete(UiDialog *dialog)
{
    dialog->cancelled = true;
    return FALSE;
}

static void on_preview_changed(UiDialog *dialog)
{
    if (gtk_widget_get_visible(dialog->progress))
        return;
    const bool sound = ui_preview_state(dialog->preview) != UI_PREVIEW_FAILED;
    gtk_dialog_set_response_sensitive(dialog->window, GTK_RESPONSE_OK, sound);
    for (int i = 0; i < dialog->options->layout.count; i++) {
        GtkWidget *button = ui_controls_save_button(&dialog->controls, i);
        if (button)
            gtk_widget_set_sensitive(button, sound && !ui_preview_findings(dialog->preview)->idle);
    }
}

/* Runs the action of a button, and shows its error. */
static bool run_button(UiDialog *dialog, UiAction *action)
{
    g_autoptr(GError) error = NULL;
    const bool done = run_action(dialog, action, &error);
    if (!done && !dialog->cancelled)
        gimp_message(error->message);
    set_waiting(dialog, false);
    on_preview_changed(dialog);
    return done;
}

static void on_suggest(UiDialog *dialog)
{
    run_button(dialog, dialog->options->suggest);
}

bool ui_dialog_part_to_measure(const UiDialog *dialog, GeglRectangle *part)
{
    const UiFrame *frame = ui_preview_frame(dialog->preview);
    if (!dialog->measures_part || !frame)
        return false;
    *part = ui_frame_pixels(frame, &frame->rect);
    return true;
}

static void on_measure(UiDialog *dialog, GtkWidget *button)
{
    dialog->measures_part = button != dialog->measure_all;
    if (!run_button(dialog, dialog->options->measure))
        return;
    gtk_widget_set_sensitive(dialog->measure_all, dialog->measures_part);
    ui_preview_settings_changed(dialog->preview);
}

const char *ui_dialog_path_to_save(const UiDialog *dialog)
{
    return dialog->path;
}

static void on_save(UiDialog *dialog, GtkWidget *button)
{
    int index = 0;
    while (ui_controls_save_button(&dialog->controls, index) != button)
        index++;
    g_autofree char *path = ui_saving_ask(GTK_WINDOW(dialog->window), GTK_BUTTON(button),
                                          dialog->options->layout.controls[index].extension);
    dialog->path = path;
    if (path)
        run_button(dialog, dialog->options->save);
    dialog->path = NULL;
}

/* ---- Changes ------------------------------------------------------------------------------- */

static void on_config_changed(UiDialog *dialog, GParamSpec *property)
{
    const UiControl *control = ui_layout_find(&dialog->options->layout, property->name);
    if (!control || control->pinned)
        return;
    /* To refresh is to ask GIMP, for which a drag has no time. */
    const UiHandles *handles = dialog->options->pane.handles;
    if (!handles || !g_str_equal(handles->property, property->name))
        ui_controls_refresh(&dialog->controls);
    ui_preview_settings_changed(dialog->preview);
}

/* GIMP does not tell a plug-in that the pixels or the selection have changed, so the preview
 * reads them afresh whenever the user comes back. A menu of our own does not count as leaving. */
static void on_focus_changed(UiDialog *dialog)
{
    if (!gtk_window_is_active(GTK_WINDOW(dialog->window))) {
        dialog->away = !gtk_grab_get_current();
    } else if (dialog->away) {
        dialog->away = false;
        ui_preview_image_changed(dialog->preview);
        ui_controls_image_changed(&dialog->controls);
    }
}

/* ---- Widgets ------------------------------------------------------------------------------- */

static GtkWidget *suggest_button_new(UiDialog *dialog)
{
    GtkWidget *button = gtk_button_new_with_mnemonic(_("_Auto"));
    gtk_widget_set_halign(button, GTK_ALIGN_END);
    gtk_widget_set_tooltip_text(button, dialog->options->suggest_help);
    g_signal_connect_swapped(button, "clicked", G_CALLBACK(on_suggest), dialog);
    return button;
}

static GtkWidget *measure_button_new(UiDialog *dialog, const char *label, const char *help)
{
    GtkWidget *button = gtk_button_new_with_mnemonic(label);
    gtk_widget_set_tooltip_text(button, help);
    g_signal_connect_swapped(button, "clicked", G_CALLBACK(on_measure), dialog);
    return button;
}

static GtkWidget *measure_buttons_new(UiDialog *dialog)
{
    GtkWidget *here = measure_button_new(dialog, _("Measure _Here"),
                                         _("Take the noise of the visible part for the whole "
                                           "picture. Zoom in on an area without detail first"));
    dialog->measure_all = measure_button_new(dialog, _("Measure _Everywhere"),
                                             _("Go back to the measurement of the whole picture"));
    gtk_widget_set_sensitive(dialog->measure_all, FALSE);
    GtkWidget *box = g_object_new(GTK_TYPE_BOX, "spacing", SPACING / 2, "halign", GTK_ALIGN_END,
                                  "child", here, NULL);
    gtk_container_add(GTK_CONTAINER(box), dialog->measure_all);
    return box;
}

static GtkWidget *side_new(UiDialog *dialog)
{
    const UiControls *controls = &dialog->controls;
    if (dialog->options->suggest)
        gtk_container_add(GTK_CONTAINER(controls->first), suggest_button_new(dialog));
    if (dialog->options->measure)
        gtk_container_add(GTK_CONTAINER(controls->first), measure_buttons_new(dialog));
    for (int i = 0; i < controls->layout->count; i++)
        if (ui_controls_save_button(controls, i))
            g_signal_connect_swapped(ui_controls_save_button(controls, i), "clicked",
                                     G_CALLBACK(on_save), dialog);
    GtkWidget *scroller = g_object_new(
        GTK_TYPE_SCROLLED_WINDOW, "hscrollbar-policy", GTK_POLICY_NEVER, "overlay-scrolling", FALSE,
        "propagate-natural-height", TRUE, "child", controls->column, NULL);
    GtkBox *side = GTK_BOX(gtk_box_new(GTK_ORIENTATION_VERTICAL, SPACING));
    gtk_box_pack_start(side, scroller, FALSE, TRUE, 0);
    gtk_box_pack_start(side, ui_status_note_new(dialog->preview), FALSE, FALSE, 0);
    gtk_box_pack_end(side, controls->pinned, FALSE, FALSE, 0);
    if (dialog->options->remark)
        gtk_box_pack_end(side, ui_status_words_new(dialog->options->remark), FALSE, FALSE, 0);
    gtk_widget_set_hexpand(GTK_WIDGET(side), FALSE);
    return GTK_WIDGET(side);
}

static void fit_screen(GtkWindow *window, int more_height)
{
    GdkRectangle room;
    gdk_monitor_get_workarea(gimp_get_monitor_at_pointer(), &room);
    gtk_window_set_default_size(window, MIN(USUAL_WIDTH, room.width - DECORATION),
                                MIN(USUAL_HEIGHT, room.height - DECORATION) + more_height);
}

static void build(UiDialog *dialog, GimpProcedure *procedure, GimpProcedureConfig *config)
{
    const UiDialogOptions *options = dialog->options;
    GtkWidget *window = gimp_procedure_dialog_new(procedure, config, options->title);
    dialog->window = GTK_DIALOG(window);
    dialog->controls = ui_controls_new(G_OBJECT(config), &options->layout);

    GtkBox *body = GTK_BOX(gtk_box_new(GTK_ORIENTATION_HORIZONTAL, SPACING));
    gtk_box_pack_start(body, ui_pane_new(dialog->preview, &options->pane), TRUE, TRUE, 0);
    gtk_box_pack_start(body, side_new(dialog), FALSE, FALSE, 0);
    gtk_widget_show_all(GTK_WIDGET(body));
    ui_controls_refresh(&dialog->controls);
    dialog->progress = g_object_new(GTK_TYPE_PROGRESS_BAR, "show-text", TRUE, NULL);
    GtkBox *content = GTK_BOX(gtk_dialog_get_content_area(dialog->window));
    gtk_box_pack_start(content, GTK_WIDGET(body), TRUE, TRUE, 0);
    gtk_box_pack_start(content, dialog->progress, FALSE, FALSE, 0);
    fit_screen(GTK_WINDOW(window), options->pane.handles ? HINT_HEIGHT : 0);

    g_signal_connect_swapped(window, "response", G_CALLBACK(on_response), dialog);
    g_signal_connect_swapped(window, "delete-event", G_CALLBACK(on_delete), dialog);
    g_signal_connect_swapped(window, "notify::is-active", G_CALLBACK(on_focus_changed), dialog);
    g_signal_connect_swapped(config, "notify", G_CALLBACK(on_config_changed), dialog);
    g_signal_connect_swapped(dialog->preview, "changed", G_CALLBACK(on_preview_changed), dialog);
    if (options->pane.handles)
        g_signal_connect_swapped(dialog->preview, "prepared", G_CALLBACK(ui_controls_refresh),
                                 &dialog->controls);
}

GimpPDBStatusType ui_dialog_run(GimpProcedure *procedure, GimpProcedureConfig *config,
                                const UiDialogOptions *options, GError **error)
{
    gimp_ui_init("refit");
    ui_style_install();
    g_autoptr(UiPreview) preview = ui_preview_new(&options->renderer, error);
    if (!preview)
        return GIMP_PDB_EXECUTION_ERROR;
    UiDialog dialog = {.options = options, .preview = preview};
    build(&dialog, procedure, config);

    if (!gimp_procedure_dialog_run(GIMP_PROCEDURE_DIALOG(dialog.window))) {
        dialog.cancelled = true;
        gtk_widget_hide(GTK_WIDGET(dialog.window));
    }
    ui_preview_stop(preview);
    g_signal_handlers_disconnect_by_func(dialog.window, on_focus_changed, &dialog);
    g_signal_handlers_disconnect_by_data(config, &dialog);
    bool applied = !dialog.cancelled && run_action(&dialog, options->apply, error);

    gtk_widget_destroy(GTK_WIDGET(dialog.window));
    ui_controls_clear(&dialog.controls);
    if (applied)
        return GIMP_PDB_SUCCESS;
    if (!dialog.cancelled)
        return GIMP_PDB_EXECUTION_ERROR;
    g_clear_error(error);
    return GIMP_PDB_CANCEL;
}
