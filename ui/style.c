#include "style.h"

static const char sheet[] =
    /* It lies on the picture, where the theme's colours would not do. */
    "." UI_STYLE_BADGE " { color: white; background: rgba(0, 0, 0, 0.6);"
    "                      padding: 2px 6px; margin: 6px; }"
    "." UI_STYLE_SMALL " { min-height: 0; padding: 1px 6px; }"
    /* GIMP's themes hardly mark a pressed button or a greyed slider. */
    "." UI_STYLE_VIEW ":checked { box-shadow: inset 0 -3px alpha(currentColor, 0.7); }"
    "." UI_STYLE_SLIDER ":disabled { opacity: 0.45; }";

void ui_style_install(void)
{
    g_autoptr(GtkCssProvider) provider = gtk_css_provider_new();
    gtk_css_provider_load_from_data(provider, sheet, -1, NULL);
    gtk_style_context_add_provider_for_screen(
        gdk_screen_get_default(), GTK_STYLE_PROVIDER(provider), GTK_STYLE_PROVIDER_PRIORITY_USER);
}

void ui_style_add(GtkWidget *widget, const char *style)
{
    gtk_style_context_add_class(gtk_widget_get_style_context(widget), style);
}

GtkWidget *ui_linked_box_new(void)
{
    GtkWidget *box = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 0);
    ui_style_add(box, GTK_STYLE_CLASS_LINKED);
    return box;
}

GtkWidget *ui_icon_button_new(const char *icon, const char *name)
{
    GtkWidget *button = gtk_button_new_from_icon_name(icon, GTK_ICON_SIZE_BUTTON);
    gtk_widget_set_tooltip_text(button, name);
    atk_object_set_name(gtk_widget_get_accessible(button), name);
    return button;
}
