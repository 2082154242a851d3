#include "batch/direct/fitting.h"

#include "batch/direct/colour.h"
#include "batch/files/reshape.h"

static SampleType type_for(SampleType type, const Codec *target)
{
    if (!target && type.kind == SAMPLE_FLOAT)
        return type;
    const int bits = 8 * sample_size(type);
    return (SampleType){SAMPLE_UNSIGNED, MIN(bits, target ? target->picture_bits : 32)};
}

static void remark_on_layout(Document *document, const Layout *from, const Layout *to)
{
    const SampleType old = from->type, new = to->type;
    if (layout_further_bands(from))
        document_remark(document, REMARK_PIXELS, "only %d of its %d bands can be kept",
                        from->bands - layout_further_bands(from), from->bands);
    if (from->alpha && !to->alpha)
        document_remark(document, REMARK_PIXELS,
                        "its alpha is not kept: the picture goes on white");
    if (old.kind == SAMPLE_SIGNED)
        document_remark(document, REMARK_PIXELS,
                        "its signed values are shifted, so that %.0f becomes 0", sample_black(old));
    if (old.kind == SAMPLE_FLOAT && new.kind != SAMPLE_FLOAT)
        document_remark(document, REMARK_PIXELS, "its floats are rounded to %d bits", new.bits);
    else if (old.bits > new.bits)
        document_remark(document, REMARK_PIXELS, "its %d bits are rounded to %d", old.bits,
                        new.bits);
    else if (old.bits < new.bits)
        document_remark(document, REMARK_ALWAYS, "its values of %d bits are stretched to %d",
                        old.bits, new.bits);
}

static void fit_metadata(Document *document, Page *page, const Codec *target)
{
    Metadata *metadata = &page->metadata;
    if (!metadata->icc)
        metadata->icc = colour_profile(page);
    if (!target || target->has_metadata)
        return;
    if (metadata->icc)
        document_remark(document, REMARK_ALWAYS, "its colour profile is not kept");
    if (metadata->exif || metadata->xmp || metadata->photoshop || metadata->comment)
        document_remark(document, REMARK_ALWAYS, "its metadata is not kept");
    if (metadata->resolution[0] > 0 &&
        !(metadata->resolution_is_relative && metadata->resolution[0] == 1))
        document_remark(document, REMARK_ALWAYS, "its resolution is not kept");
}

Raster *fitting_apply(Document *document, Page *page, Raster *raster, const Codec *target)
{
    g_autoptr(Raster) old = raster;
    const Layout *from = &old->layout;
    const bool scaled = page->scale != 1 || page->zero != 0;
    fit_metadata(document, page, target);
    if (target && !target->picture_bits) { /* It holds any numbers. */
        if (!scaled)
            return g_steal_pointer(&old);
        document_remark(document, REMARK_ALWAYS,
                        "BSCALE and BZERO are applied, which gives floats");
        Raster *floats = reshape_scale(old, page->zero, page->scale, &page->nodata);
        page->nodata.count = 0;
        return floats;
    }

    if (scaled)
        document_remark(document, REMARK_ALWAYS, "BSCALE and BZERO are neither applied nor kept");
    if (page->nodata.count)
        document_remark(document, REMARK_ALWAYS, "the output cannot declare that %g means no data",
                        page->nodata.values[0]);
    page->nodata.count = 0;
    const Layout to = layout_plain(from->width, from->height, type_for(from->type, target),
                                   from->colours, from->alpha && (!target || target->has_alpha));
    if (layout_pixels_equal(from, &to))
        return g_steal_pointer(&old);
    remark_on_layout(document, from, &to);
    bool clipped = false;
    Raster *converted = reshape_convert(old, &to, &clipped);
    if (clipped && to.type.kind != SAMPLE_FLOAT)
        document_remark(document, REMARK_PIXELS,
                        "values outside 0 to 1 are cut off; TIFF and FITS would hold them");
    return converted;
}
