#include "drawables.h"

#include <stdbool.h>

/* A row's ID is that of its drawable, as text. */
#define NONE "0"

typedef struct {
    GObject *config;
    const char *property, *none;
    int image; /* 0 for the layers of all */
    bool listing;
} UiDrawables;

static UiDrawables *drawables_of(GtkWidget *combo)
{
    return g_object_get_data(G_OBJECT(combo), "refit-drawables");
}

static int chosen_id(const UiDrawables *drawables)
{
    g_autoptr(GObject) chosen = NULL;
    g_object_get(drawables->config, drawables->property, &chosen, NULL);
    return chosen ? gimp_item_get_id(GIMP_ITEM(chosen)) : 0;
}

static void on_changed(GtkWidget *combo)
{
    const UiDrawables *drawables = drawables_of(combo);
    const char *row = gtk_combo_box_get_active_id(GTK_COMBO_BOX(combo));
    if (drawables->listing || !row)
        return;
    const int id = (int)g_ascii_strtoll(row, NULL, 10);
    if (id != chosen_id(drawables))
        g_object_set(drawables->config, drawables->property,
                     id ? gimp_drawable_get_by_id(id) : NULL, NULL);
}

/* Frees `items`. Each name comes after `prefix`. */
static void append_items(GtkWidget *combo, GimpItem **items, const char *prefix)
{
    for (GimpItem **item = items; item && *item; item++) {
        g_autofree char *row = g_strdup_printf("%d", gimp_item_get_id(*item));
        g_autofree char *name = gimp_item_get_name(*item);
        g_autofree char *label = g_strconcat(prefix, name, NULL);
        gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(combo), row, label);
        if (gimp_item_is_group(*item))
            append_items(combo, gimp_item_get_children(*item), prefix);
    }
    g_free(items);
}

static void append_channels(GtkWidget *combo, GimpImage *image)
{
    if (image)
        append_items(combo, (GimpItem **)gimp_image_get_channels(image), "");
}

static void append_layers(GtkWidget *combo)
{
    g_autofree GimpImage **images = gimp_get_images();
    for (GimpImage **image = images; image && *image; image++) {
        /* With its number, as in GIMP's title bar: several may be untitled. */
        g_autofree char *name = gimp_image_get_name(*image);
        g_autofree char *prefix = g_strdup_printf("%s-%d / ", name, gimp_image_get_id(*image));
        append_items(combo, (GimpItem **)gimp_image_get_layers(*image), prefix);
    }
}

void ui_drawables_refresh(GtkWidget *combo)
{
    UiDrawables *drawables = drawables_of(combo);
    drawables->listing = true;
    gtk_combo_box_text_remove_all(GTK_COMBO_BOX_TEXT(combo));
    gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(combo), NONE, drawables->none);
    if (drawables->image)
        append_channels(combo, gimp_image_get_by_id(drawables->image));
    else
        append_layers(combo);
    g_autofree char *chosen = g_strdup_printf("%d", chosen_id(drawables));
    const bool listed = gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), chosen);
    drawables->listing = false;
    if (!listed)
        gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), NONE);
}

static void on_property_changed(GtkWidget *combo)
{
    g_autofree char *chosen = g_strdup_printf("%d", chosen_id(drawables_of(combo)));
    if (!gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), chosen))
        ui_drawables_refresh(combo);
}

GtkWidget *ui_drawables_new(GObject *config, const char *property, GimpImage *image,
                            const char *none)
{
    GtkWidget *combo = gtk_combo_box_text_new();
    UiDrawables *drawables = g_new(UiDrawables, 1);
    *drawables = (UiDrawables){config, property, none, image ? gimp_image_get_id(image) : 0, false};
    g_object_set_data_full(G_OBJECT(combo), "refit-drawables", drawables, g_free);
    /* A long name must not widen the column. */
    g_autoptr(GList) cells = gtk_cell_layout_get_cells(GTK_CELL_LAYOUT(combo));
    g_object_set(cells->data, "ellipsize", PANGO_ELLIPSIZE_MIDDLE, "width-chars",
                 (int)g_utf8_strlen(none, -1), NULL);

    g_signal_connect(combo, "changed", G_CALLBACK(on_changed), NULL);
    g_autofree char *signal = g_strconcat("notify::", property, NULL);
    g_signal_connect_object(config, signal, G_CALLBACK(on_property_changed), combo,
                            G_CONNECT_SWAPPED);
    ui_drawables_refresh(combo);
    return combo;
}
