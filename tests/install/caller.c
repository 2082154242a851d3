/* A batch interpreter for a cross-built GIMP, which can have neither Script-Fu nor Python. Its
 * command is "PROCEDURE EDITABLE INPUT OUTPUT...", where EDITABLE is 0 or 1. */
#include <libgimp/gimp.h>

G_DECLARE_FINAL_TYPE(Caller, caller, REFIT, CALLER, GimpPlugIn)

struct _Caller { // NOLINT(bugprone-reserved-identifier): GObject's macros choose the name
    GimpPlugIn parent;
};

G_DEFINE_TYPE(Caller, caller, GIMP_TYPE_PLUG_IN)

static gboolean call(char **words)
{
    GimpProcedure *filter = gimp_pdb_lookup_procedure(gimp_get_pdb(), words[0]);
    g_autoptr(GFile) input = g_file_new_for_path(words[2]);
    GimpImage *image = filter ? gimp_file_load(GIMP_RUN_NONINTERACTIVE, input) : NULL;
    if (!image)
        return FALSE;
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    GimpValueArray *results =
        gimp_procedure_run(filter, "run-mode", GIMP_RUN_NONINTERACTIVE, "image", image, "drawables",
                           layers, "keep-editable", words[1][0] == '1', NULL);
    gboolean done = GIMP_VALUES_GET_ENUM(results, 0) == GIMP_PDB_SUCCESS;
    gimp_value_array_unref(results);
    for (char **name = words + 3; *name && done; name++) {
        g_autoptr(GFile) output = g_file_new_for_path(*name);
        done = gimp_file_save(GIMP_RUN_NONINTERACTIVE, image, output, NULL);
    }
    return done;
}

static GimpValueArray *run(GimpProcedure *procedure, G_GNUC_UNUSED GimpRunMode mode,
                           const char *command, G_GNUC_UNUSED GimpProcedureConfig *config,
                           G_GNUC_UNUSED void *user)
{
    g_auto(GStrv) words = g_strsplit(command, " ", 0);
    const gboolean done = g_strv_length(words) > 3 && call(words);
    return gimp_procedure_new_return_values(
        procedure, done ? GIMP_PDB_SUCCESS : GIMP_PDB_EXECUTION_ERROR, NULL);
}

static GList *list(G_GNUC_UNUSED GimpPlugIn *plug_in)
{
    return g_list_append(NULL, g_strdup("caller"));
}

static GimpProcedure *create(GimpPlugIn *plug_in, const char *name)
{
    return gimp_batch_procedure_new(plug_in, name, name, GIMP_PDB_PROC_TYPE_PLUGIN, run, NULL,
                                    NULL);
}

static void caller_class_init(CallerClass *class)
{
    GIMP_PLUG_IN_CLASS(class)->query_procedures = list;
    GIMP_PLUG_IN_CLASS(class)->create_procedure = create;
}

static void caller_init(G_GNUC_UNUSED Caller *plug_in)
{
}

int main(int argc, char **argv)
{
    return gimp_main(caller_get_type(), argc, argv);
}
