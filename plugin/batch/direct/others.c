#include "batch/direct/others.h"

#include "batch/direct/single.h"

const char *others_name(const Settings *settings, int index)
{
    return filter_parameter_of_kind(settings->filter, PARAMETER_PICTURE, index)->name;
}

bool others_load(Others *others, const BatchJob *job, const char *folder, GError **error)
{
    others->spool = spool_in(folder, NULL);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        if (!*job->others[i])
            continue;
        OtherPicture *other = &others->pictures[i];
        g_autoptr(Document) document = NULL;
        other->raster = single_read(job->others[i], others_name(&job->settings, i), &others->spool,
                                    &document, error);
        if (!other->raster)
            return false;
        const Page *page = document_page(document, 0);
        other->colour = colour_of(page);
        other->colour.space = colour_primaries(page);
        other->view = view_new(&(ViewSubject){other->raster, .height = other->raster->layout.height,
                                              .colour = other->colour, .nodata = page->nodata});
    }
    return true;
}

void others_clear(Others *others)
{
    g_clear_pointer(&others->learnt, analysis_unref);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        g_clear_pointer(&others->pictures[i].view, view_free);
        g_clear_pointer(&others->pictures[i].raster, raster_free);
        colour_clear(&others->pictures[i].colour);
    }
}

Analysis *others_analyse(Others *others, const Settings *settings, const Picture *picture,
                         const Control *control, GError **error)
{
    const Babl *format = picture_for(settings->filter, picture).format;
    if (others->learnt && others->learnt_for == format)
        return analysis_ref(others->learnt);
    Picture among = *picture;
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        among.others[i] = others->pictures[i].view ? view_input(others->pictures[i].view) : NULL;
    g_autoptr(Analysis) analysis = analysis_new(settings, &among, control, error);
    if (!spool_check(&others->spool, error) || !analysis)
        return NULL;
    if (adapter_transfers(settings)) {
        g_clear_pointer(&others->learnt, analysis_unref);
        others->learnt = analysis_ref(analysis);
        others->learnt_for = format;
    }
    return g_steal_pointer(&analysis);
}
