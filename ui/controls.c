#include "controls.h"

#include <glib/gi18n-lib.h>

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

static GtkWidget *slider_new(GimpProcedureDialog *dialog, const UiControl *control)
{
    GtkWidget *slider =
        gimp_procedure_dialog_get_widget(dialog, control->property, GIMP_TYPE_SPIN_SCALE);
    GimpSpinScale *scale = GIMP_SPIN_SCALE(slider);
    double step = control->slider.step;
    gimp_spin_scale_set_scale_limits(scale, control->slider.minimum, control->slider.maximum);
    gimp_spin_scale_set_gamma(scale, control->slider.gamma);
    gimp_spin_scale_set_constrain_drag(scale, control->slider.digits == 0);
    gtk_spin_button_set_increments(GTK_SPIN_BUTTON(slider), step, 10 * step);
    gtk_spin_button_set_digits(GTK_SPIN_BUTTON(slider), control->slider.digits);
    gtk_entry_set_width_chars(GTK_ENTRY(slider), NUMBER_CHARS);
    label_slider(slider, gimp_spin_scale_get_label(scale));
    return slider;
}

static void draw_seed(GtkSpinButton *spin)
{
    gtk_spin_button_set_value(spin, g_random_int_range(0, G_MAXINT32));
}

static GtkWidget *seed_new(GObject *config, GParamSpec *property)
{
    GtkBox *row = GTK_BOX(gtk_box_new(GTK_ORIENTATION_HORIZONTAL, ROW_SPACING));
    GtkWidget *label = gtk_label_new_with_mnemonic(g_param_spec_get_nick(property));
    GtkWidget *spin = gimp_prop_spin_button_new(config, property->name, 1, 10, 0);
    GtkWidget *button = gtk_button_new_from_icon_name(GIMP_ICON_VIEW_REFRESH, GTK_ICON_SIZE_BUTTON);
    gtk_label_set_mnemonic_widget(GTK_LABEL(label), spin);
    gtk_widget_set_tooltip_text(button, _("New seed"));
    atk_object_set_name(gtk_widget_get_accessible(button), _("New seed"));
    g_signal_connect_swapped(button, "clicked", G_CALLBACK(draw_seed), spin);
    gtk_box_pack_start(row, label, FALSE, FALSE, 0);
    gtk_box_pack_end(row, button, FALSE, FALSE, 0);
    gtk_box_pack_end(row, spin, FALSE, FALSE, 0);
    return GTK_WIDGET(row);
}

static GParamSpec *property_of(GObject *config, const UiControl *control)
{
    return g_object_class_find_property(G_OBJECT_GET_CLASS(config), control->property);
}

static GtkWidget *control_new(GimpProcedureDialog *dialog, GObject *config,
                              const UiControl *control)
{
    GParamSpec *property = property_of(config, control);
    if (G_IS_PARAM_SPEC_UINT(property))
        return seed_new(config, property);
    if (G_IS_PARAM_SPEC_DOUBLE(property) || G_IS_PARAM_SPEC_INT(property))
        return slider_new(dialog, control);
    GtkWidget *widget = gimp_procedure_dialog_get_widget(dialog, control->property, G_TYPE_NONE);
    /* GIMP makes all labels as wide as the longest, even one that is folded away. */
    if (GIMP_IS_LABELED(widget)) {
        GtkWidget *label = gimp_labeled_get_label(GIMP_LABELED(widget));
        gtk_widget_set_hexpand(label, FALSE);
    }
    return widget;
}

/* ---- Sections ------------------------------------------------------------------------------ */

static GtkWidget *rows_new(void)
{
    return gtk_box_new(GTK_ORIENTATION_VERTICAL, ROW_SPACING);
}

static GtkWidget *expander_new(const char *title, GtkWidget *rows)
{
    GtkWidget *expander = gtk_expander_new(title);
    GtkLabel *label = GTK_LABEL(gtk_expander_get_label_widget(GTK_EXPANDER(expander)));
    gimp_label_set_attributes(label, PANGO_ATTR_WEIGHT, PANGO_WEIGHT_BOLD, -1);
    g_object_set(rows, "margin-start", SECTION_INDENT, "margin-top", ROW_SPACING, NULL);
    gtk_container_add(GTK_CONTAINER(expander), rows);
    return expander;
}

static GtkWidget *section_new(const UiControl *control, GtkWidget *rows)
{
    GtkWidget *expander = expander_new(control->section, rows);
    gtk_expander_set_expanded(GTK_EXPANDER(expander), !control->folded);
    return expander;
}

/* The box that holds `control`, made if it is the first of its section. */
static GtkWidget *rows_for(const UiControls *controls, GHashTable *sections,
                           const UiControl *control)
{
    if (control->pinned)
        return controls->pinned;
    if (!control->section)
        return controls->first;
    GtkWidget *rows = g_hash_table_lookup(sections, control->section);
    if (!rows) {
        rows = rows_new();
        g_hash_table_insert(sections, (void *)control->section, rows);
        gtk_container_add(GTK_CONTAINER(controls->column), section_new(control, rows));
    }
    return rows;
}

UiControls ui_controls_new(GimpProcedureDialog *dialog, GObject *config, const UiLayout *layout)
{
    UiControls controls = {
        .layout = layout,
        .config = config,
        .widgets = g_new(GtkWidget *, layout->count),
        .first = rows_new(),
        .column = gtk_box_new(GTK_ORIENTATION_VERTICAL, SECTION_SPACING),
        .pinned = rows_new(),
    };
    gtk_container_add(GTK_CONTAINER(controls.column), controls.first);
    g_autoptr(GHashTable) sections = g_hash_table_new(g_str_hash, g_str_equal);
    for (int folded = 0; folded < 2; folded++) {
        for (int i = 0; i < layout->count; i++) {
            const UiControl *control = &layout->controls[i];
            if (control->folded != folded)
                continue;
            controls.widgets[i] = control_new(dialog, config, control);
            gtk_container_add(GTK_CONTAINER(rows_for(&controls, sections, control)),
                              controls.widgets[i]);
        }
    }
    return controls;
}

void ui_controls_clear(UiControls *controls)
{
    g_clear_pointer(&controls->widgets, g_free);
}

void ui_controls_refresh(const UiControls *controls)
{
    const UiLayout *layout = controls->layout;
    for (int i = 0; i < layout->count; i++) {
        const UiControl *control = &layout->controls[i];
        g_autofree char *reason = NULL;
        gtk_widget_set_sensitive(controls->widgets[i],
                                 layout->applies(layout->user, control->property, &reason));
        const char *help = g_param_spec_get_blurb(property_of(controls->config, control));
        gimp_help_set_help_data(controls->widgets[i], reason ? reason : help, NULL);
    }
}

const UiControl *ui_layout_find(const UiLayout *layout, const char *property)
{
    for (int i = 0; i < layout->count; i++)
        if (g_str_equal(layout->controls[i].property, property))
            return &layout->controls[i];
    return NULL;
}
