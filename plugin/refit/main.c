/* The plug-in: tells GIMP which procedures there are. */
#include "procedures/drawable.h"
#include "refit/procedure.h"

G_DECLARE_FINAL_TYPE(RefitPlugIn, refit_plug_in, REFIT, PLUG_IN, GimpPlugIn)

struct _RefitPlugIn { /* NOLINT(bugprone-reserved-identifier): GObject asks for this name */
    GimpPlugIn parent;
};

G_DEFINE_FINAL_TYPE(RefitPlugIn, refit_plug_in, GIMP_TYPE_PLUG_IN)

static GList *query_procedures(G_GNUC_UNUSED GimpPlugIn *plug_in)
{
    GList *names = NULL;
    for (const Filter *const *filter = filters; *filter; filter++)
        names = g_list_append(names, g_strdup((*filter)->procedure));
    return names;
}

static GimpProcedure *create_procedure(GimpPlugIn *plug_in, const char *name)
{
    for (const Filter *const *filter = filters; *filter; filter++)
        if (strcmp(name, (*filter)->procedure) == 0)
            return procedure_new(plug_in, *filter);
    return NULL;
}

static void refit_plug_in_class_init(RefitPlugInClass *class)
{
    GIMP_PLUG_IN_CLASS(class)->query_procedures = query_procedures;
    GIMP_PLUG_IN_CLASS(class)->create_procedure = create_procedure;
}

static void refit_plug_in_init(G_GNUC_UNUSED RefitPlugIn *plug_in)
{
}

int main(int argc, char **argv)
{
    drawable_skip_modules();
    return gimp_main(refit_plug_in_get_type(), argc, argv);
}
