#include "batch/direct/others.h"

#include <math.h>

#include "batch/direct/single.h"

const char *others_name(const Settings *settings, int index)
{
    return filter_parameter_of_kind(settings->filter, PARAMETER_PICTURE, index)->name;
}

static void show(OtherPicture *other, SampleScale scale)
{
    if (other->view && scaling_equal(other->subject.scale, scale))
        return;
    g_clear_pointer(&other->view, view_free);
    other->subject.scale = scale;
    other->view = view_new(&other->subject);
}

bool others_load(Others *others, const BatchJob *job, const char *folder, GError **error)
{
    others->spool = spool_in(folder, NULL);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        if (!*job->others[i])
            continue;
        OtherPicture *other = &others->pictures[i];
        g_autoptr(Document) document = NULL;
        Raster *raster = single_read(job->others[i], others_name(&job->settings, i), &others->spool,
                                     &document, error);
        if (!raster)
            return false;
        const Page *page = document_page(document, 0);
        const Layout *layout = &raster->layout;
        other->subject =
            (ViewSubject){raster, .height = layout->height, colour_of(page), page->nodata};
        other->subject.colour.space = colour_primaries(page);
        if (!isnan(job->nodata))
            page_add_nodata(page, job->nodata, &other->subject.nodata);
        other->census = lens_census(&other->subject);
        /* Floats have a unit, in which an input of any type is to get them. */
        other->own = layout->type.kind != SAMPLE_FLOAT && scaling_is_needed(layout)
                         ? scaling_fit(layout, other->census)
                         : scaling_nominal(layout->type);
        show(other, other->own);
    }
    return true;
}

void others_clear(Others *others)
{
    g_clear_pointer(&others->learnt, analysis_unref);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        OtherPicture *other = &others->pictures[i];
        g_clear_pointer(&other->view, view_free);
        g_clear_pointer(&other->subject.input, raster_free);
        g_clear_pointer(&other->census, g_free);
        colour_clear(&other->subject.colour);
    }
}

static bool has_unit_of(const OtherPicture *other, const Layout *layout)
{
    const Layout *own = &other->subject.input->layout;
    return own->inverted == layout->inverted &&
           (own->type.kind == SAMPLE_FLOAT
                ? layout->type.kind == SAMPLE_FLOAT
                : scaling_is_needed(own) && sample_types_equal(own->type, layout->type));
}

SampleScale others_share_scale(Others *others, const Layout *layout, Census *census)
{
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        const OtherPicture *other = &others->pictures[i];
        if (other->view && has_unit_of(other, layout)) {
            census_join(census, other->census);
        } else if (other->view && layout->type.kind == SAMPLE_FLOAT) {
            return scaling_nominal(layout->type);
        }
    }
    others->shared = scaling_fit(layout, census);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        if (others->pictures[i].view && has_unit_of(&others->pictures[i], layout))
            show(&others->pictures[i], others->shared);
    return others->shared;
}

void others_unshare(Others *others)
{
    others->shared = (SampleScale){};
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        if (others->pictures[i].view)
            show(&others->pictures[i], others->pictures[i].own);
}

Analysis *others_analyse(Others *others, const Settings *settings, const Picture *picture,
                         const Control *control, GError **error)
{
    const Babl *format = picture_for(settings->filter, picture).format;
    if (others->learnt && others->learnt_for == format &&
        scaling_equal(others->learnt_in, others->shared))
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
        others->learnt_in = others->shared;
    }
    return g_steal_pointer(&analysis);
}
