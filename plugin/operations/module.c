/* The GEGL module: registers an operation for each filter. */
#include <gegl-plugin.h>

#include "i18n.h"
#include "operations/operation.h"
#include "platform.h"

/* A folder "locale" beside this module if there is one, or else the installed plug-in's. */
static void find_catalogues(void)
{
    g_autofree char *folder = platform_module_folder();
    g_autofree char *beside = folder ? g_build_filename(folder, "locale", NULL) : NULL;
    platform_bind_catalogues(beside && g_file_test(beside, G_FILE_TEST_IS_DIR) ? beside
                                                                               : LOCALE_FOLDER);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
}

/* GEGL unloads a module after asking for its types, and would load LAPACK twice. */
PLATFORM_EXPORT const char *g_module_check_init(GModule *module)
{
    g_module_make_resident(module);
    return NULL;
}

PLATFORM_EXPORT const GeglModuleInfo *gegl_module_query(G_GNUC_UNUSED GTypeModule *module)
{
    static const GeglModuleInfo info = {GEGL_MODULE_ABI_VERSION};
    return &info;
}

PLATFORM_EXPORT gboolean gegl_module_register(GTypeModule *module)
{
    find_catalogues();
    for (const Filter *const *filter = filters; *filter; filter++)
        operation_register(module, *filter);
    return TRUE;
}
