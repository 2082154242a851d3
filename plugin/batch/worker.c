#include "batch/worker.h"

#include <stdio.h>

#include "batch/export.h"
#include "batch/failure.h"
#include "batch/load.h"
#include "batch/output.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"

G_DECLARE_FINAL_TYPE(Worker, worker, REFIT, WORKER, GimpPlugIn)

struct _Worker { // NOLINT(bugprone-reserved-identifier): GObject's macros choose the name
    GimpPlugIn parent;
};

G_DEFINE_TYPE(Worker, worker, GIMP_TYPE_PLUG_IN)

typedef struct {
    int page, pages;
    int percentage; /* the last one sent */
    bool changed;
} Filtering;

static void send_number(Event event, unsigned number)
{
    char text[16];
    snprintf(text, sizeof text, "%u", number);
    event_send(event, text);
}

static bool report(void *user, double fraction)
{
    Filtering *filtering = user;
    const int percentage = (int)(100 * (filtering->page + fraction) / filtering->pages);
    if (percentage > filtering->percentage)
        send_number(EVENT_PROGRESS, filtering->percentage = percentage);
    return true;
}

static bool keep_going(G_GNUC_UNUSED void *user, G_GNUC_UNUSED double fraction)
{
    return gimp_progress_pulse(); /* A plug-in ends at its next call once GIMP is gone. */
}

static bool filter_layer(const Settings *settings, GimpDrawable *layer, Filtering *filtering,
                         GError **error)
{
    Picture picture = drawable_picture(layer);
    g_autoptr(Analysis) analysis =
        analysis_new(settings, &picture, &(Control){.progress = keep_going}, error);
    picture_clear(&picture);
    if (!analysis)
        return false;
    if (analysis_summary(analysis))
        event_send(analysis_is_idle(analysis) ? EVENT_NOTE : EVENT_FOUND,
                   analysis_summary(analysis));
    if (analysis_is_idle(analysis))
        return true;
    filtering->changed = true;
    return apply_filter(settings, (GimpDrawable *[]){layer, NULL}, analysis,
                        &(Control){.progress = report, .user = filtering}, error);
}

static bool copy_input(const Order *order, GError **error)
{
    g_autoptr(GFile) from = g_file_new_for_path(order->input);
    g_autoptr(GFile) to = g_file_new_for_path(order->staged);
    return g_file_copy(from, to, G_FILE_COPY_TARGET_DEFAULT_PERMS, NULL, NULL, NULL, error);
}

static bool filter_and_stage(const Job *job, const Order *order, GimpImage *image, GError **error)
{
    g_autoptr(GPtrArray) layers = load_arrange(image, order, error);
    if (!layers || (*job->mask && !load_mask(image, job->mask, error)))
        return false;
    Filtering filtering = {.pages = (int)layers->len, .percentage = -1};
    for (; filtering.page < filtering.pages; filtering.page++)
        if (!filter_layer(&job->settings, layers->pdata[filtering.page], &filtering, error))
            return false;
    if (*job->mask)
        gimp_selection_none(image);

    if (!output_prepare(order->staged, error))
        return false;
    g_autoptr(GError) failure = NULL;
    if (!filtering.changed && order->source == order->target)
        copy_input(order, &failure); /* which spares a JPEG another compression */
    else
        export_image(image, order, job->quality, &failure);
    /* A full disk explains more than any exporter does. */
    return output_check_room(order->staged, error) &&
           (!failure || fail(error, "cannot write the output: %s", failure->message));
}

static void carry_out(const Job *job, const Order *order)
{
    send_number(EVENT_BEGUN, order->number);
    g_autoptr(GError) error = NULL;
    GimpImage *image = load_image(order->input, &error);
    if (image) {
        event_send(EVENT_LOADED, "the file");
        filter_and_stage(job, order, image, &error);
        gimp_image_delete(image);
    }
    event_send(error ? EVENT_FAILED : EVENT_STAGED, error ? error->message : "");
}

static GimpValueArray *run(GimpProcedure *procedure, G_GNUC_UNUSED GimpRunMode mode,
                           G_GNUC_UNUSED const char *command,
                           G_GNUC_UNUSED GimpProcedureConfig *config, G_GNUC_UNUSED void *user)
{
    g_auto(Job) job = {0};
    GError *error = NULL;
    if (!job_read(&job, gimp_directory(), &error))
        return gimp_procedure_new_return_values(procedure, GIMP_PDB_EXECUTION_ERROR, error);
    drawable_init();
    gimp_plug_in_set_pdb_error_handler(gimp_get_plug_in(), GIMP_PDB_ERROR_HANDLER_PLUGIN);
    for (guint i = 0; i < job.orders->len; i++)
        carry_out(&job, &g_array_index(job.orders, Order, i));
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
    return gimp_main(worker_get_type(), argc, argv);
}
