#include "saving.h"

#include <glib/gi18n-lib.h>
#include <libgimp/gimp.h>

static char *title_of(GtkButton *button)
{
    char *title = gimp_strip_uline(gtk_button_get_label(button));
    /* Either takes three bytes. */
    if (g_str_has_suffix(title, "...") || g_str_has_suffix(title, "…"))
        title[strlen(title) - 3] = '\0';
    return g_strchomp(title);
}

char *ui_saving_ask(GtkWindow *parent, GtkButton *button, const char *extension)
{
    g_autofree char *title = title_of(button);
    g_autoptr(GtkFileChooserNative) dialog =
        gtk_file_chooser_native_new(title, parent, GTK_FILE_CHOOSER_ACTION_SAVE, NULL, NULL);
    GtkFileChooser *chooser = GTK_FILE_CHOOSER(dialog);
    g_autofree char *pattern = g_strconcat("*.", extension, NULL);
    /* TRANSLATORS: the name of a new file */
    g_autofree char *name = g_strconcat(_("Untitled"), ".", extension, NULL);
    GtkFileFilter *filter = gtk_file_filter_new();
    gtk_file_filter_set_name(filter, pattern);
    gtk_file_filter_add_pattern(filter, pattern);
    gtk_file_chooser_add_filter(chooser, filter);
    gtk_file_chooser_set_current_name(chooser, name);
    gtk_file_chooser_set_do_overwrite_confirmation(chooser, TRUE);
    if (gtk_native_dialog_run(GTK_NATIVE_DIALOG(dialog)) != GTK_RESPONSE_ACCEPT)
        return NULL;

    g_autofree char *path = gtk_file_chooser_get_filename(chooser);
    if (!path)
        return NULL;
    g_autofree char *base = g_path_get_basename(path);
    g_autofree char *longer = g_strconcat(path, ".", extension, NULL);
    /* The user has not agreed to replace a file of the longer name. */
    return strchr(base, '.') || g_file_test(longer, G_FILE_TEST_EXISTS) ? g_steal_pointer(&path)
                                                                        : g_steal_pointer(&longer);
}
