/* The GEGL module: registers an operation for each filter. */
#include <dlfcn.h>
#include <gegl-plugin.h>

#include "i18n.h"
#include "operations/operation.h"

#define EXPORTED __attribute__((visibility("default")))

/* A folder "locale" beside this module if there is one, or else the installed plug-in's. */
static void find_catalogues(void)
{
    Dl_info info;
    g_autofree char *folder = dladdr(filters, &info) ? g_path_get_dirname(info.dli_fname) : NULL;
    g_autofree char *beside = folder ? g_build_filename(folder, "locale", NULL) : NULL;
    bindtextdomain(GETTEXT_PACKAGE,
                   beside && g_file_test(beside, G_FILE_TEST_IS_DIR) ? beside : LOCALE_FOLDER);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
}

EXPORTED const GeglModuleInfo *gegl_module_query(G_GNUC_UNUSED GTypeModule *module)
{
    static const GeglModuleInfo info = {GEGL_MODULE_ABI_VERSION};
    return &info;
}

EXPORTED gboolean gegl_module_register(GTypeModule *module)
{
    /* The plug-in loads this module too, after it has bound the domain itself. */
    if (g_strcmp0(bindtextdomain(GETTEXT_PACKAGE, NULL), bindtextdomain("refit-unbound", NULL)) ==
        0)
        find_catalogues();
    for (const Filter *const *filter = filters; *filter; filter++)
        operation_register(module, *filter);
    return TRUE;
}
