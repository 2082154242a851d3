#include "batch/worker.h"

#include <math.h>

#include "batch/export.h"
#include "batch/failure.h"
#include "batch/inputs.h"
#include "batch/layers.h"
#include "batch/load.h"
#include "batch/losses.h"
#include "batch/output.h"
#include "batch/refresh.h"
#include "batch/sidecars.h"
#include "batch/values.h"
#include "procedures/drawable.h"

G_DECLARE_FINAL_TYPE(Worker, worker, REFIT, WORKER, GimpPlugIn)

struct _Worker { // NOLINT(bugprone-reserved-identifier): GObject's macros choose the name
    GimpPlugIn parent;
};

G_DEFINE_TYPE(Worker, worker, GIMP_TYPE_PLUG_IN)

static bool goes_on(void)
{
    return gimp_progress_pulse(); /* A plug-in ends at its next call once GIMP is gone. */
}

static const Listener listener = {event_print, goes_on, NULL};

static bool stage(const Direct *direct, const Order *order, GimpImage *image, GError **error)
{
    g_autoptr(GError) failure = NULL;
    export_image(image, order, direct->job->quality, &failure);
    /* A full disk explains more than any exporter does. */
    return output_check_room(order->staged, error) &&
           (!failure || fail(error, "cannot write the output: %s", failure->message));
}

static void ignore(G_GNUC_UNUSED Event event, G_GNUC_UNUSED const char *text,
                   G_GNUC_UNUSED void *user)
{
}

/* By way of a TIFF file. What that loses are only the tags that GIMP has given it. */
static bool stage_fits(const Direct *direct, const Order *order, GimpImage *image, GError **error)
{
    const Format *tiff = format_named("tif");
    g_autofree char *between = g_strconcat(order->staged, ".tif", NULL);
    const Order first = {.staged = between, .route = order->route, .target = tiff};
    const Order second = {order->number, between, order->staged,
                          ROUTE_DIRECT,  tiff,    .target = order->target};
    const Direct converting = {direct->job, direct->masks, direct->others,
                               &(Listener){ignore, goes_on, NULL}, .unfiltered = true};
    return stage(direct, &first, image, error) && direct_run(&converting, &second, error);
}

/* `old` has the size at which the image was loaded, and so upright. */
static bool refresh(const Direct *direct, const Order *order, const Document *document,
                    GimpImage *image, const Layout *old, GError **error)
{
    PictureChange change = direct_change(&direct->job->settings);
    change.turn = refresh_find_turn(order->input, document);
    const bool turned = change_transposes(&change);
    change.from[turned] = old->width;
    change.from[!turned] = old->height;
    change.to[turned] = gimp_image_get_width(image);
    change.to[!turned] = gimp_image_get_height(image);
    refresh_image(image, &change);
    if (!sidecars_stage(order, &change, error))
        return false;
    direct_tell_change(&change, &listener);
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    if (change.removes && order->target->keeps_layers && layers[1] &&
        !gimp_item_get_visible(GIMP_ITEM(layers[1])))
        event_tell(&listener, EVENT_NOTE, "its old layers stay, hidden, and show what was removed");
    return true;
}

/* `document` is what the command has read of the file that GIMP has loaded, or NULL. */
static bool filter_and_stage(const Direct *direct, const Order *order, const Document *document,
                             GimpImage *image, GError **error)
{
    g_autoptr(GPtrArray) layers = load_arrange(image, order, document, &listener, error);
    g_autofree char *folder = g_path_get_dirname(order->staged);
    const bool unfiltered = order->route == ROUTE_GIMP ||
                            (order->route == ROUTE_EXPORT && batch_job_keeps_editable(direct->job));
    bool changed = true;
    const Layout canvas = {gimp_image_get_width(image), gimp_image_get_height(image), .bands = 1};
    if (order->route == ROUTE_GIMP && layers &&
        !inputs_check_result(&canvas, &direct->job->settings, order->target, error))
        return false;
    if (layers && unfiltered && !values_suit_gimp(&direct->job->settings, error))
        return false;
    if (!layers || (unfiltered && !layers_filter(direct, image, layers, folder, &changed, error)))
        return false;
    if (!output_prepare(order->staged, error))
        return false;
    if (!changed && order->source == order->target)
        return direct_copy(order, &listener, error);
    if (order->route == ROUTE_GIMP && !refresh(direct, order, document, image, &canvas, error))
        return false;
    if (order->route == ROUTE_FLATTEN && !(order->target->keeps & KEEPS_FLOATS) &&
        gimp_image_get_precision(image) != GIMP_PRECISION_U8_NON_LINEAR)
        gimp_image_convert_precision(image, GIMP_PRECISION_U16_NON_LINEAR);

    export_keep_floats(image, order);
    if (document)
        direct_tell_remarks(document, false, &listener);
    losses_tell(image, layers, order, &listener);
    return order->target->codec == &fits_codec ? stage_fits(direct, order, image, error)
                                               : stage(direct, order, image, error);
}

static bool carry_out(const Direct *direct, const Order *order, bool *spoilt, GError **error)
{
    /* Only working copies need it this early, and a killed command leaves it behind. */
    if ((order->route == ROUTE_EXPORT || !isnan(direct->job->nodata) ||
         adapter_resizes(direct->job->settings.filter)) &&
        !output_prepare(order->staged, error))
        return false;
    g_autofree char *plain = g_strconcat(order->staged, ".tif", NULL);
    g_autoptr(Document) document = NULL;
    if (order->route == ROUTE_EXPORT) {
        Order first = *order;
        first.staged = plain;
        Direct reading = *direct;
        reading.unfiltered = batch_job_keeps_editable(direct->job);
        if (!direct_run(&reading, &first, error))
            return false;
    } else if (order->source->codec) {
        document = document_open_path(order->source->codec, order->input, error);
        if (!document)
            return false;
    }
    GimpImage *image = load_image(order->route == ROUTE_EXPORT ? plain : order->input,
                                  document && document->has_inks, spoilt, error);
    if (!image)
        return false;
    event_print(EVENT_LOADED, "", NULL);
    const bool done = filter_and_stage(direct, order, document, image, error);
    gimp_image_delete(image);
    return done;
}

/* GIMP renames and merges its plug-ins from one version to the next. */
static bool lacks_plug_in(const GError *error)
{
    return strstr(error->message, "Unknown file type") || strstr(error->message, EXPORT_LACKING);
}

static void work_through(const BatchJob *job)
{
    g_auto(Masks) masks = {0};
    g_autoptr(GError) obstacle = NULL;
    g_auto(Others) others = {0};
    if (masks_load(&masks, job, gimp_directory(), &obstacle))
        others_load(&others, job, gimp_directory(), &obstacle);
    const Direct direct = {job, &masks, &others, .listener = &listener};
    bool spoilt = false; /* The command then starts another GIMP for the rest. */
    for (guint i = 0; i < job->orders->len && !spoilt; i++) {
        const Order *order = &g_array_index(job->orders, Order, i);
        event_tell(&listener, EVENT_BEGUN, "%u", order->number);
        g_autoptr(GError) error = obstacle ? g_error_copy(obstacle) : NULL;
        const bool done = !error && carry_out(&direct, order, &spoilt, &error);
        if (!done && !job->all_plug_ins && lacks_plug_in(error)) {
            event_print(EVENT_LACKING, "", NULL);
            return;
        }
        event_print(done ? EVENT_STAGED : EVENT_FAILED, done ? "" : error->message, NULL);
    }
}

static GimpValueArray *run(GimpProcedure *procedure, G_GNUC_UNUSED GimpRunMode mode,
                           G_GNUC_UNUSED const char *command,
                           G_GNUC_UNUSED GimpProcedureConfig *config, G_GNUC_UNUSED void *user)
{
    g_auto(BatchJob) job = {0};
    GError *error = NULL;
    if (!batch_job_read(&job, gimp_directory(), &error))
        return gimp_procedure_new_return_values(procedure, GIMP_PDB_EXECUTION_ERROR, error);
    drawable_init();
    gimp_plug_in_set_pdb_error_handler(gimp_get_plug_in(), GIMP_PDB_ERROR_HANDLER_PLUGIN);
    work_through(&job);
    return gimp_procedure_new_return_values(procedure, GIMP_PDB_SUCCESS, NULL);
}

static GList *query_procedures(G_GNUC_UNUSED GimpPlugIn *plug_in)
{
    return g_list_append(NULL, g_strdup(WORKER_PROCEDURE));
}

static GimpProcedure *create_procedure(GimpPlugIn *plug_in, const char *name)
{
    return gimp_batch_procedure_new(plug_in, name, "Refit", GIMP_PDB_PROC_TYPE_PLUGIN, run, NULL,
                                    NULL);
}

static gboolean set_i18n(G_GNUC_UNUSED GimpPlugIn *plug_in, G_GNUC_UNUSED const char *procedure,
                         G_GNUC_UNUSED char **domain, G_GNUC_UNUSED char **folder)
{
    return FALSE;
}

static void worker_class_init(WorkerClass *class)
{
    GIMP_PLUG_IN_CLASS(class)->query_procedures = query_procedures;
    GIMP_PLUG_IN_CLASS(class)->create_procedure = create_procedure;
    GIMP_PLUG_IN_CLASS(class)->set_i18n = set_i18n;
}

static void worker_init(G_GNUC_UNUSED Worker *worker)
{
}

int worker_main(int argc, char **argv)
{
    drawable_skip_modules();
    return gimp_main(worker_get_type(), argc, argv);
}
