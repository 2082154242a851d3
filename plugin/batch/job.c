#include "batch/job.h"

/* Names are byte strings, as they need not be UTF-8. */
#define JOB_TYPE "(vidayayaaybba(uayayiii))"

static char *batch_job_path(const char *profile)
{
    return g_build_filename(profile, "refit-job", NULL);
}

bool batch_job_write(const BatchJob *job, const char *profile, GError **error)
{
    GVariantBuilder orders;
    g_variant_builder_init(&orders, G_VARIANT_TYPE("a(uayayiii)"));
    for (guint i = 0; i < job->orders->len; i++) {
        const Order *order = &g_array_index(job->orders, Order, i);
        g_variant_builder_add(&orders, "(u^ay^ayiii)", order->number, order->input, order->staged,
                              order->route, (int)(order->source - formats),
                              (int)(order->target - formats));
    }
    GVariant *others = g_variant_new_bytestring_array(job->others, FILTER_MAX_PICTURES);
    g_autoptr(GVariant) stored = g_variant_ref_sink(g_variant_new(
        "(vid^ay^ay@aaybba(uayayiii))", settings_to_variant(&job->settings), job->quality,
        job->nodata, job->mask, job->source, others, job->invert_mask, job->all_plug_ins, &orders));
    g_autofree char *path = batch_job_path(profile);
    return g_file_set_contents_full(path, g_variant_get_data(stored),
                                    (gssize)g_variant_get_size(stored), G_FILE_SET_CONTENTS_NONE,
                                    0600, error);
}

bool batch_job_read(BatchJob *job, const char *profile, GError **error)
{
    g_autofree char *path = batch_job_path(profile);
    char *bytes = NULL;
    gsize size = 0;
    if (!g_file_get_contents(path, &bytes, &size, error))
        return false;
    job->stored = g_variant_ref_sink(
        g_variant_new_from_data(G_VARIANT_TYPE(JOB_TYPE), bytes, size, TRUE, g_free, bytes));

    gboolean inverted = FALSE, all_plug_ins = FALSE;
    g_autoptr(GVariant) settings = NULL;
    g_autoptr(GVariantIter) orders = NULL;
    g_autofree const char **others = NULL;
    g_variant_get(job->stored, "(vid^&ay^&ay^a&aybba(uayayiii))", &settings, &job->quality,
                  &job->nodata, &job->mask, &job->source, &others, &inverted, &all_plug_ins,
                  &orders);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        job->others[i] = others[i];
    job->invert_mask = inverted;
    job->all_plug_ins = all_plug_ins;
    job->settings = settings_from_variant(settings);

    job->orders = g_array_new(FALSE, FALSE, sizeof(Order));
    Order order;
    int source = 0, target = 0;
    while (g_variant_iter_next(orders, "(u^&ay^&ayiii)", &order.number, &order.input, &order.staged,
                               &order.route, &source, &target)) {
        order.source = &formats[source];
        order.target = &formats[target];
        g_array_append_val(job->orders, order);
    }
    return true;
}

void batch_job_clear(BatchJob *job)
{
    settings_clear(&job->settings);
    g_clear_pointer(&job->orders, g_array_unref);
    g_clear_pointer(&job->stored, g_variant_unref);
}
