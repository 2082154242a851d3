#include "controls.h"

#include <glib/gi18n-lib.h>

#include "drawables.h"
#include "style.h"

#define ROW_SPACING 4
#define SECTION_SPACING 10
#define SECTION_INDENT 12
#define NUMBER_CHARS 6
/* Around a slider's label, for its number and its buttons. */
#define SLIDER_SLACK 12

/* ---- One control --------------------------------------------------------------------------- */

/* A spin scale asks for no room for its label, and has no accessible name. */
static void label_slider(GtkWidget *slider, const char *label)
{
    g_autofree char *text = gimp_strip_uline(label);
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(slider, text);
    int label_width, width;
    pango_layout_get_pixel_size(layout, &label_width, NULL);
    gtk_widget_get_preferred_width(slider, &width, NULL);
    gtk_widget_set_size_request(slider, width + label_width + SLIDER_SLACK, -1);
    atk_object_set_name(gtk_widget_get_accessible(slider), text);
}

static GtkWidget *slider_new(GObject *config, const UiControl *control)
{
    double step = control->slider.step;
    GtkWidget *slider = gimp_prop_spin_scale_new(config, control->property, step, 10 * step,
                                                 control->slider.digits);
    GimpSpinScale *scale = GIMP_SPIN_SCALE(slider);
    gimp_spin_scale_set_scale_limits(scale, control->slider.minimum, control->slider.maximum);
    gimp_spin_scale_set_gamma(scale, control->slider.gamma);
    gimp_spin_scale_set_constrain_drag(scale, control->slider.digits == 0);
    gtk_entry_set_width_chars(GTK_ENTRY(slider), NUMBER_CHARS);
    ui_style_add(slider, UI_STYLE_SLIDER);
    label_slider(slider, gimp_spin_scale_get_label(scale));
    return slider;
}

/* The labels of one section share a width. */
static GtkWidget *labelled_new(GtkSizeGroup *labels, GParamSpec *property, GtkWidget *widget)
{
    const char *text = g_param_spec_get_nick(property);
    GtkBox *row = GTK_BOX(gtk_box_new(GTK_ORIENTATION_HORIZONTAL, ROW_SPACING));
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "label", text, "use-underline", TRUE, "xalign", 0.0,
                     "margin-end", ROW_SPACING, "mnemonic-widget", widget, NULL);
    g_autofree char *name = gimp_strip_uline(text);
    atk_object_set_name(gtk_widget_get_accessible(widget), name);
    gtk_widget_set_tooltip_text(widget, g_param_spec_get_blurb(property));
    gtk_size_group_add_widget(labels, label);
    gtk_box_pack_start(row, label, FALSE, FALSE, 0);
    gtk_box_pack_start(row, widget, TRUE, TRUE, 0);
    return GTK_WIDGET(row);
}

static void draw_seed(GtkSpinButton *spin)
{
    gtk_spin_button_set_value(spin, g_random_int_range(0, G_MAXINT32));
}

/* Counts up, so that the user can go back to a result that was better. */
static void next_seed(GtkSpinButton *spin)
{
    const double seed = gtk_spin_button_get_value(spin);
    gtk_spin_button_set_value(spin, seed < G_MAXUINT32 ? seed + 1 : 0);
}

static GtkWidget *seed_new(GObject *config, GParamSpec *property, const char *text,
                           GtkSizeGroup *labels)
{
    GtkWidget *spin = gimp_prop_spin_button_new(config, property->name, 1, 10, 0);
    GtkWidget *row = labelled_new(labels, property, spin);
    GtkWidget *button = text ? gtk_button_new_with_mnemonic(text)
                             : ui_icon_button_new(GIMP_ICON_VIEW_REFRESH, _("New seed"));
    gtk_widget_set_tooltip_text(button, _("New seed"));
    g_signal_connect_swapped(button, "clicked", G_CALLBACK(text ? next_seed : draw_seed), spin);
    gtk_container_add(GTK_CONTAINER(row), button);
    return row;
}

/* In a row of its own, so that the settings and the preview can each grey it. */
static GtkWidget *save_new(const char *label)
{
    GtkWidget *row = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 0);
    GtkWidget *button = gtk_button_new_with_mnemonic(label);
    gtk_box_pack_end(GTK_BOX(row), button, FALSE, FALSE, 0);
    g_object_set_data(G_OBJECT(row), "save", button);
    return row;
}

static GParamSpec *property_of(GObject *config, const UiControl *control)
{
    return g_object_class_find_property(G_OBJECT_GET_CLASS(config), control->property);
}

static GtkWidget *control_new(GObject *config, const UiControl *control, GtkSizeGroup *labels)
{
    GParamSpec *property = property_of(config, control);
    if (G_IS_PARAM_SPEC_UINT(property))
        return seed_new(config, property, control->button, labels);
    if (control->extension)
        return save_new(control->button ? control->button : g_param_spec_get_nick(property));
    if (G_IS_PARAM_SPEC_OBJECT(property)) {
        GtkWidget *drawables = ui_drawables_new(config, property->name, control->image,
                                                control->button ? control->button : _("None"));
        GtkWidget *row = labelled_new(labels, property, drawables);
        g_object_set_data(G_OBJECT(row), "drawables", drawables);
        return row;
    }
    if (G_IS_PARAM_SPEC_BOOLEAN(property))
        return gimp_prop_check_button_new(config, property->name, g_param_spec_get_nick(property));
    if (GIMP_IS_PARAM_SPEC_CHOICE(property))
        return labelled_new(labels, property,
                            gimp_prop_choice_combo_box_new(config, property->name));
    if (G_IS_PARAM_SPEC_STRING(property))
        return labelled_new(labels, property, gimp_prop_entry_new(config, property->name, -1));
    return slider_new(config, control);
}

/* ---- Sections ------------------------------------------------------------------------------ */

static GtkWidget *rows_new(void)
{
    GtkWidget *rows = gtk_box_new(GTK_ORIENTATION_VERTICAL, ROW_SPACING);
    g_object_set_data_full(G_OBJECT(rows), "labels", gtk_size_group_new(GTK_SIZE_GROUP_HORIZONTAL),
                           g_object_unref);
    return rows;
}

static GtkWidget *section_new(const UiControl *control, GtkWidget *rows)
{
    GtkExpander *expander = GTK_EXPANDER(gtk_expander_new(control->section));
    gimp_label_set_attributes(GTK_LABEL(gtk_expander_get_label_widget(expander)), PANGO_ATTR_WEIGHT,
                              PANGO_WEIGHT_BOLD, -1);
    gtk_expander_set_expanded(expander, !control->folded);
    g_object_set(rows, "margin-start", SECTION_INDENT, "margin-top", ROW_SPACING, NULL);
    gtk_container_add(GTK_CONTAINER(expander), rows);
    return GTK_WIDGET(expander);
}

/* The box that holds `control`, made if it is the first of its section. */
static GtkWidget *rows_for(const UiControls *controls, const UiControl *control)
{
    if (control->pinned)
        return controls->pinned;
    if (!control->section)
        return controls->first;
    GtkWidget *rows = g_hash_table_lookup(controls->sections, control->section);
    if (!rows) {
        rows = rows_new();
        g_hash_table_insert(controls->sections, (void *)control->section, rows);
        gtk_container_add(GTK_CONTAINER(controls->column), section_new(control, rows));
    }
    return rows;
}

/* Makes the column as wide as its widest control, shown or not, so that the preview keeps its size
 * when one appears. */
static void reserve_width(const UiControls *controls)
{
    int widest = 0;
    for (int i = 0; i < controls->layout->count; i++) {
        int width;
        gtk_widget_get_preferred_width(controls->widgets[i], NULL, &width);
        widest = MAX(widest, width + (controls->layout->controls[i].section ? SECTION_INDENT : 0));
    }
    gtk_widget_set_size_request(controls->column, widest, -1);
}

UiControls ui_controls_new(GObject *config, const UiLayout *layout)
{
    UiControls controls = {
        .layout = layout,
        .config = config,
        .widgets = g_new(GtkWidget *, layout->count),
        .sections = g_hash_table_new(g_str_hash, g_str_equal),
        .first = rows_new(),
        .column = gtk_box_new(GTK_ORIENTATION_VERTICAL, SECTION_SPACING),
        .pinned = rows_new(),
    };
    gtk_container_add(GTK_CONTAINER(controls.column), controls.first);
    for (int folded = 0; folded < 2; folded++) {
        for (int i = 0; i < layout->count; i++) {
            const UiControl *control = &layout->controls[i];
            if (control->folded != folded)
                continue;
            GtkWidget *rows = rows_for(&controls, control);
            controls.widgets[i] =
                control_new(config, control, g_object_get_data(G_OBJECT(rows), "labels"));
            gtk_container_add(GTK_CONTAINER(rows), controls.widgets[i]);
            gtk_widget_show_all(controls.widgets[i]);
        }
    }
    reserve_width(&controls);
    return controls;
}

void ui_controls_clear(UiControls *controls)
{
    g_clear_pointer(&controls->widgets, g_free);
    g_clear_pointer(&controls->sections, g_hash_table_unref);
}

static void hide_if_empty(G_GNUC_UNUSED void *title, void *rows, G_GNUC_UNUSED void *data)
{
    g_autoptr(GList) widgets = gtk_container_get_children(rows);
    GList *shown = widgets;
    while (shown && !gtk_widget_get_visible(shown->data))
        shown = shown->next;
    gtk_widget_set_visible(gtk_widget_get_ancestor(rows, GTK_TYPE_EXPANDER), shown != NULL);
}

void ui_controls_refresh(const UiControls *controls)
{
    const UiLayout *layout = controls->layout;
    for (int i = 0; i < layout->count; i++) {
        const UiControl *control = &layout->controls[i];
        g_autofree char *reason = NULL;
        bool applies = layout->applies(layout->user, control->property, &reason);
        gtk_widget_set_sensitive(controls->widgets[i], applies);
        gtk_widget_set_visible(controls->widgets[i], applies || !control->hides);
        const char *help = g_param_spec_get_blurb(property_of(controls->config, control));
        gimp_help_set_help_data(controls->widgets[i], reason ? reason : help, NULL);
    }
    g_hash_table_foreach(controls->sections, hide_if_empty, NULL);
}

void ui_controls_image_changed(const UiControls *controls)
{
    for (int i = 0; i < controls->layout->count; i++) {
        GtkWidget *drawables = g_object_get_data(G_OBJECT(controls->widgets[i]), "drawables");
        if (drawables)
            ui_drawables_refresh(drawables);
    }
    ui_controls_refresh(controls);
}

GtkWidget *ui_controls_save_button(const UiControls *controls, int index)
{
    return g_object_get_data(G_OBJECT(controls->widgets[index]), "save");
}

const UiControl *ui_layout_find(const UiLayout *layout, const char *property)
{
    for (int i = 0; i < layout->count; i++)
        if (g_str_equal(layout->controls[i].property, property))
            return &layout->controls[i];
    return NULL;
}
