#include "channels.h"

#include <stdbool.h>

/* A row's ID is that of its channel, as text. */
#define NONE "0"

typedef struct {
    GObject *config;
    const char *property, *none;
    int image;
    bool listing;
} Channels;

static Channels *channels_of(GtkWidget *combo)
{
    return g_object_get_data(G_OBJECT(combo), "refit-channels");
}

static int chosen_id(const Channels *channels)
{
    g_autoptr(GObject) chosen = NULL;
    g_object_get(channels->config, channels->property, &chosen, NULL);
    return chosen ? gimp_item_get_id(GIMP_ITEM(chosen)) : 0;
}

static void on_changed(GtkWidget *combo)
{
    const Channels *channels = channels_of(combo);
    const char *row = gtk_combo_box_get_active_id(GTK_COMBO_BOX(combo));
    if (channels->listing || !row)
        return;
    const int id = (int)g_ascii_strtoll(row, NULL, 10);
    if (id != chosen_id(channels))
        g_object_set(channels->config, channels->property, id ? gimp_channel_get_by_id(id) : NULL,
                     NULL);
}

void ui_channels_refresh(GtkWidget *combo)
{
    Channels *channels = channels_of(combo);
    channels->listing = true;
    gtk_combo_box_text_remove_all(GTK_COMBO_BOX_TEXT(combo));
    gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(combo), NONE, channels->none);
    GimpImage *image = gimp_image_get_by_id(channels->image);
    g_autofree GimpChannel **all = image ? gimp_image_get_channels(image) : NULL;
    for (GimpChannel **channel = all; channel && *channel; channel++) {
        g_autofree char *row = g_strdup_printf("%d", gimp_item_get_id(GIMP_ITEM(*channel)));
        g_autofree char *name = gimp_item_get_name(GIMP_ITEM(*channel));
        gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(combo), row, name);
    }
    g_autofree char *chosen = g_strdup_printf("%d", chosen_id(channels));
    const bool listed = gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), chosen);
    channels->listing = false;
    if (!listed)
        gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), NONE);
}

static void on_property_changed(GtkWidget *combo)
{
    g_autofree char *chosen = g_strdup_printf("%d", chosen_id(channels_of(combo)));
    if (!gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), chosen))
        ui_channels_refresh(combo);
}

GtkWidget *ui_channels_new(GObject *config, const char *property, GimpImage *image,
                           const char *none)
{
    GtkWidget *combo = gtk_combo_box_text_new();
    Channels *channels = g_new(Channels, 1);
    *channels = (Channels){config, property, none, gimp_image_get_id(image), false};
    g_object_set_data_full(G_OBJECT(combo), "refit-channels", channels, g_free);
    /* A long name must not widen the column. */
    g_autoptr(GList) cells = gtk_cell_layout_get_cells(GTK_CELL_LAYOUT(combo));
    g_object_set(cells->data, "ellipsize", PANGO_ELLIPSIZE_END, "width-chars",
                 (int)g_utf8_strlen(none, -1), NULL);

    g_signal_connect(combo, "changed", G_CALLBACK(on_changed), NULL);
    g_autofree char *signal = g_strconcat("notify::", property, NULL);
    g_signal_connect_object(config, signal, G_CALLBACK(on_property_changed), combo,
                            G_CONNECT_SWAPPED);
    ui_channels_refresh(combo);
    return combo;
}
