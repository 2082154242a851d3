#include "history.h"

#include <glib/gi18n-lib.h>
#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

#include "style.h"

typedef struct {
    GObject *config;
    const char *property;
    GPtrArray *texts;
    guint at;                       /* the index of the present text */
    unsigned gesture, last_gesture; /* under way, and of the last change */
    GtkWidget *undo, *redo, *clear;
    GtkAccelGroup *keys;
} UiHistory;

static UiHistory *history_of(GtkWidget *box)
{
    return g_object_get_data(G_OBJECT(box), "refit-history");
}

static char *present_text(const UiHistory *history)
{
    char *text = NULL;
    g_object_get(history->config, history->property, &text, NULL);
    return text ? text : g_strdup("");
}

static void grey_buttons(const UiHistory *history)
{
    const char *text = history->texts->pdata[history->at];
    gtk_widget_set_sensitive(history->undo, history->at > 0);
    gtk_widget_set_sensitive(history->redo, history->at + 1 < history->texts->len);
    gtk_widget_set_sensitive(history->clear, *text != '\0');
}

static void on_text_changed(GtkWidget *box)
{
    UiHistory *history = history_of(box);
    g_autofree char *text = present_text(history);
    if (!g_str_equal(text, history->texts->pdata[history->at])) {
        history->at += !history->gesture || history->gesture != history->last_gesture;
        history->last_gesture = history->gesture;
        g_ptr_array_set_size(history->texts, (int)history->at);
        g_ptr_array_add(history->texts, g_steal_pointer(&text));
    }
    grey_buttons(history);
}

static void on_clicked(GtkWidget *button, UiHistory *history)
{
    history->last_gesture = 0;
    history->at += (button == history->redo) - (button == history->undo);
    g_object_set(history->config, history->property,
                 button == history->clear ? "" : history->texts->pdata[history->at], NULL);
}

/* A button's own accelerator would ignore a key that comes while it still looks pressed. */
static gboolean on_accelerator(GtkWidget *button)
{
    if (gtk_widget_is_sensitive(button) && gtk_widget_get_mapped(button))
        gtk_button_clicked(GTK_BUTTON(button));
    return TRUE;
}

static void add_key(const UiHistory *history, GtkWidget *button, const char *accelerator)
{
    guint key;
    GdkModifierType modifiers;
    gtk_accelerator_parse(accelerator, &key, &modifiers);
    gtk_accel_group_connect(
        history->keys, key, modifiers, 0,
        g_cclosure_new_object_swap(G_CALLBACK(on_accelerator), G_OBJECT(button)));
    g_autofree char *label = gtk_accelerator_get_label(key, modifiers);
    g_autofree char *help =
        g_strdup_printf("%s (%s)", atk_object_get_name(gtk_widget_get_accessible(button)), label);
    gtk_widget_set_tooltip_text(button, help);
}

static void on_realize(GtkWidget *box)
{
    gtk_window_add_accel_group(GTK_WINDOW(gtk_widget_get_toplevel(box)), history_of(box)->keys);
}

static GtkWidget *button_new(GtkWidget *box, const char *icon, const char *name)
{
    GtkWidget *button = ui_icon_button_new(icon, name);
    ui_style_add(button, UI_STYLE_SMALL);
    gtk_widget_set_focus_on_click(button, FALSE);
    g_signal_connect(button, "clicked", G_CALLBACK(on_clicked), history_of(box));
    gtk_container_add(GTK_CONTAINER(box), button);
    return button;
}

static void history_free(void *data)
{
    UiHistory *history = data;
    g_ptr_array_unref(history->texts);
    g_object_unref(history->keys);
    g_free(history);
}

GtkWidget *ui_history_new(const UiHandles *handles)
{
    GtkWidget *box = ui_linked_box_new();
    UiHistory *history = g_new(UiHistory, 1);
    *history = (UiHistory){handles->config, handles->property,
                           g_ptr_array_new_with_free_func(g_free), .keys = gtk_accel_group_new()};
    g_object_set_data_full(G_OBJECT(box), "refit-history", history, history_free);
    g_ptr_array_add(history->texts, present_text(history));
    if (handles->earlier && *handles->earlier)
        g_ptr_array_add(history->texts, g_strdup(handles->earlier));

    history->undo = button_new(box, GIMP_ICON_EDIT_UNDO, _("Undo"));
    history->redo = button_new(box, GIMP_ICON_EDIT_REDO, _("Redo"));
    history->clear = button_new(box, GIMP_ICON_EDIT_DELETE, _("Clear"));
    add_key(history, history->undo, "<Primary>z");
    add_key(history, history->redo, "<Primary><Shift>z");
    add_key(history, history->redo, "<Primary>y");
    grey_buttons(history);

    g_autofree char *signal = g_strconcat("notify::", handles->property, NULL);
    g_signal_connect_object(handles->config, signal, G_CALLBACK(on_text_changed), box,
                            G_CONNECT_SWAPPED);
    g_signal_connect(box, "realize", G_CALLBACK(on_realize), NULL);
    return box;
}

void ui_history_set_gesture(GtkWidget *history, unsigned gesture)
{
    history_of(history)->gesture = gesture;
}
