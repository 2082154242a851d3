/* Which pictures a TIFF file holds, and of what kind. */
#include <math.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/srgb.h"
#include "batch/files/tiff-file.h"

#define THUMBNAIL_SIDE 320 /* up to here a reduced picture may have borders or another shape */
#define SLACK 4096         /* bytes that an editor of tags may leave behind */
#define TOO_MANY_PAGES "it is too large: it has more than %d pages"

static bool is_from_imagej(const Ifd *tags)
{
    g_autofree char *description = ifd_text(tags, TIFFTAG_IMAGEDESCRIPTION);
    return description && g_str_has_prefix(description, "ImageJ=");
}

/* Gives the bytes that the pixels take in the file. */
static bool check_extents(const TiffFile *tiff, const Ifd *tags, guint64 *total, GError **error)
{
    const IfdEntry *offsets = ifd_find(tags, tiff_offsets_tag(tags));
    if (!offsets || offsets->count == 0)
        return fail(error, "the file is damaged: a page has no pixels");
    for (guint64 i = 0; i < offsets->count; i++) {
        const guint64 size = ifd_number(tags, tiff_sizes_tag(tags), i, 0);
        if (!stream_holds(tiff->file.stream, ifd_number(tags, offsets->tag, i, 0), size))
            return fail(error, STREAM_CUT_SHORT);
        *total += size;
    }
    return true;
}

static bool add_parts(TiffFile *tiff, Ifd *tags, guint64 *total, GError **error)
{
    const guint64 width = ifd_number(tags, TIFFTAG_IMAGEWIDTH, 0, 0);
    const guint64 height = ifd_number(tags, TIFFTAG_IMAGELENGTH, 0, 0);
    const guint64 bands = ifd_number(tags, TIFFTAG_SAMPLESPERPIXEL, 0, 1);
    const guint64 kind = ifd_number(tags, TIFFTAG_SUBFILETYPE, 0, 0);
    const bool mask =
        kind & FILETYPE_MASK || ifd_number(tags, TIFFTAG_PHOTOMETRIC, 0, 0) == PHOTOMETRIC_MASK;
    const bool reduced = kind & FILETYPE_REDUCEDIMAGE ||
                         ifd_number(tags, TIFFTAG_OSUBFILETYPE, 0, 0) == OFILETYPE_REDUCEDIMAGE;
    const SampleType type = tiff_sample_type(tags);
    if (!layout_check_size(width, height, bands, sample_size(type), error) ||
        !check_extents(tiff, tags, total, error))
        return false;
    const TiffPart part = {tags,
                           mask      ? TIFF_PART_MASK
                           : reduced ? TIFF_PART_REDUCED
                                     : TIFF_PART_PAGE,
                           .layout = {(int)width, (int)height, type, .bands = (int)bands},
                           .page_tags = tags};
    g_array_append_val(tiff->parts, part);
    if (!ifd_find(tags, tiff_sizes_tag(tags))) /* Simple writers leave that to the reader. */
        *total += layout_row_size(&part.layout) * height;

    const IfdEntry *inner = ifd_find(tags, TIFFTAG_SUBIFD);
    for (guint i = 0; inner && inner->children && i < inner->children->len; i++)
        if (!add_parts(tiff, inner->children->pdata[i], total, error))
            return false;
    return true;
}

static bool read_chain(TiffFile *tiff, guint64 *pixel_bytes, GError **error)
{
    for (guint64 offset = tiff->file.first; offset;) {
        Ifd *tags = ifd_read(&tiff->file, offset, true, error);
        if (!tags)
            return false;
        if (tiff->chain->len && tags->entries->len == 1 && !tags->next &&
            carried_find_number(CARRIER_TAG, ifd_entry(tags, 0)->tag) == CARRIED_CLAIMS) {
            /* C2PA may take a last directory of its own, which is no page. */
            ifd_put(tiff->chain->pdata[0], ifd_entry_share(ifd_entry(tags, 0)));
            ifd_free(tags);
            break;
        }
        g_ptr_array_add(tiff->chain, tags);
        if (!add_parts(tiff, tags, pixel_bytes, error))
            return false;
        if (tiff->parts->len > DOCUMENT_MAX_PAGES)
            return fail(error, TOO_MANY_PAGES, DOCUMENT_MAX_PAGES);
        offset = tags->next;
    }
    return true;
}

/* ImageJ may describe only the first page of a stack, and let the others follow it. */
static bool add_implied_pages(Document *document, guint64 *pixel_bytes, GError **error)
{
    TiffFile *tiff = document->own;
    static const int shared[] = {
        TIFFTAG_BITSPERSAMPLE, TIFFTAG_PHOTOMETRIC,  TIFFTAG_SAMPLESPERPIXEL, TIFFTAG_XRESOLUTION,
        TIFFTAG_YRESOLUTION,   TIFFTAG_PLANARCONFIG, TIFFTAG_RESOLUTIONUNIT,  TIFFTAG_COLORMAP,
        TIFFTAG_EXTRASAMPLES,  TIFFTAG_SAMPLEFORMAT, TIFFTAG_ORIENTATION,     TIFFTAG_GDAL_NODATA};
    TiffPart part = *tiff_part(tiff, 0);
    const Ifd *first = part.tags;
    g_autofree char *description = ifd_text(first, TIFFTAG_IMAGEDESCRIPTION);
    const char *count = is_from_imagej(first) ? strstr(description, "\nimages=") : NULL;
    const guint64 size = *pixel_bytes, start = ifd_number(first, TIFFTAG_STRIPOFFSETS, 0, 0);
    const guint64 pages = count ? g_ascii_strtoull(strchr(count, '=') + 1, NULL, 10) : 0;
    if (tiff->parts->len > 1 || pages <= 1 || size == 0 ||
        tiff_compression(first) != COMPRESSION_NONE)
        return true;
    /* Other programs keep the description when they save one page of a stack. */
    const guint64 room = (first->offset > start ? first->offset : document->file->size) - start;
    if (room / size < pages && (first->offset > start || room == size)) {
        document_remark(document, REMARK_ALWAYS,
                        "its description tells of %" G_GUINT64_FORMAT " pages, but it has one",
                        pages);
        return true;
    }
    if (start > document->file->size || room / size < pages)
        return fail(error, STREAM_CUT_SHORT);
    if (pages > DOCUMENT_MAX_PAGES)
        return fail(error, TOO_MANY_PAGES, DOCUMENT_MAX_PAGES);
    for (guint64 i = 1; i < pages; i++, *pixel_bytes += size) {
        part.page_tags = part.tags = ifd_new(first->big_endian);
        part.tags->offset = first->offset;
        part.shift += size;
        for (size_t k = 0; k < G_N_ELEMENTS(shared); k++)
            if (ifd_find(first, shared[k]))
                ifd_put(part.tags, ifd_entry_share(ifd_find(first, shared[k])));
        g_ptr_array_add(tiff->chain, part.tags);
        g_array_append_val(tiff->parts, part);
    }
    return true;
}

static bool could_be_copy(const Layout *small, const Layout *large)
{
    const double skew = (double)small->width * large->height - (double)small->height * large->width;
    return small->width <= large->width && small->height <= large->height &&
           (fabs(skew) <= 2.0 * (large->width + large->height) ||
            MAX(small->width, small->height) <= THUMBNAIL_SIDE);
}

/* A copy belongs to the nearest page before it, or else after it, that it could be made from; best
 * to one of its bands. */
static bool find_original(const TiffFile *tiff, guint index, guint *original)
{
    const int reach = 64, count = (int)tiff->parts->len;
    const Layout *small = &tiff_part(tiff, index)->layout;
    bool found = false;
    for (int step = 1; step <= 2 * reach; step++) {
        const int other = (int)index + (step <= reach ? -step : step - reach);
        const TiffPart *part = other >= 0 && other < count ? tiff_part(tiff, other) : NULL;
        if (!part || part->role != TIFF_PART_PAGE || !could_be_copy(small, &part->layout))
            continue;
        if (!found || part->layout.bands == small->bands)
            *original = other;
        found = true;
        if (part->layout.bands == small->bands)
            break;
    }
    return found;
}

static void remark_on_model(Document *document, const TiffPart *part)
{
    static const char *const names[] = {
        [TIFF_CMYK] = "CMYK", [TIFF_YCBCR] = "YCbCr", [TIFF_LAB] = "Lab", [TIFF_LOG] = "LogLuv"};
    if (part->model == TIFF_PALETTE) /* In a map, the indices are the data. */
        document_remark(document,
                        tiff_tags_are_of_map(part->tags) ? REMARK_PIXELS : REMARK_SAME_FORMAT,
                        "its palette is converted to RGB");
    else if (part->model == TIFF_BILEVEL)
        document_remark(document, REMARK_SAME_FORMAT, "its 1-bit pixels are converted to RGB");
    else if (part->model != TIFF_PLAIN)
        document_remark(document, REMARK_PIXELS,
                        "its pixels are %s, and do not come back exactly from RGB",
                        names[part->model]);
}

/* As far as Photoshop writes such pixels with layers, for whose sake GIMP may get the file. */
static bool is_safe_with_gimp(const TiffPart *part)
{
    return part->model == TIFF_PLAIN ||
           ((part->model == TIFF_CMYK || part->photometric == PHOTOMETRIC_CIELAB) &&
            ifd_number(part->tags, TIFFTAG_PLANARCONFIG, 0, 0) != PLANARCONFIG_SEPARATE);
}

static bool add_page(Document *document, guint index, GError **error)
{
    TiffFile *tiff = document->own;
    TiffPart *part = tiff_part(tiff, index);
    if (!tiff_model_find(part, is_from_imagej(tiff->chain->pdata[0]), error))
        return false;
    part->page = document->pages->len;
    g_array_append_val(tiff->pages, index);
    Page *page = document_add_page(document, &part->layout);
    tiff_tags_read(document, part->tags, page);
    remark_on_model(document, part);
    document->has_inks |= part->model == TIFF_CMYK;
    if (document->has_layers && !is_safe_with_gimp(part)) {
        document->has_layers = false;
        document_remark(document, REMARK_PIXELS, "Photoshop's layers in it are not kept");
    }
    if (!tiff_colour_keeps_nodata(part)) {
        if (page->nodata.count && part->model != TIFF_PALETTE)
            document_remark(document, REMARK_ALWAYS, "its no-data value is not heeded or kept");
        page->nodata.count = 0;
    }
    if (!tiff_colour_keeps_profile(part)) {
        g_clear_pointer(&page->metadata.icc, g_bytes_unref);
        page->metadata.adobe_rgb = false;
    }
    if (part->model == TIFF_LOG) /* Floats without a profile would pass for linear light. */
        memcpy(page->metadata.chromaticities, SRGB_CHROMATICITIES, sizeof SRGB_CHROMATICITIES);
    return true;
}

static bool add_pages(Document *document, GError **error)
{
    TiffFile *tiff = document->own;
    bool has_masks = false;
    for (guint i = 0; i < tiff->parts->len; i++) {
        TiffPart *part = tiff_part(tiff, i);
        if (part->role == TIFF_PART_REDUCED && !find_original(tiff, i, &part->page))
            part->role = TIFF_PART_PAGE; /* such as the label of a slide */
        has_masks |= part->role == TIFF_PART_MASK;
    }
    for (guint i = 0; i < tiff->parts->len; i++)
        if (tiff_part(tiff, i)->role == TIFF_PART_PAGE && !add_page(document, i, error))
            return false;
    for (guint i = 0; i < tiff->parts->len; i++) {
        TiffPart *part = tiff_part(tiff, i);
        if (part->role != TIFF_PART_REDUCED)
            continue;
        part->page_tags = tiff_part(tiff, part->page)->tags;
        part->page = tiff_part(tiff, part->page)->page;
        if (!tiff_model_find(part, is_from_imagej(tiff->chain->pdata[0]), nullptr))
            part->layout.colours = 0;
        document_remark(document, REMARK_CONVERTED, "its reduced copies are left out");
    }
    for (guint i = 0; i < document->pages->len; i++)
        document_page(document, i)->keeps_orientation |= has_masks;
    if (has_masks)
        document_remark(document, REMARK_CONVERTED | REMARK_PIXELS, "its mask is not kept");
    return document->pages->len > 0 || fail(error, "it holds only masks, and no picture");
}

static void remark_on_file(Document *document, guint64 pixel_bytes)
{
    const TiffFile *tiff = document->own;
    const guint64 known = pixel_bytes + tiff->file.bytes_read, size = document->file->size;
    const TiffPart *last = tiff_part(tiff, tiff->parts->len - 1);
    const guint64 page = layout_row_size(&last->layout) * last->layout.height;
    g_autofree char *description = ifd_text(tiff->chain->pdata[0], TIFFTAG_IMAGEDESCRIPTION);
    const bool plain = tiff_compression(last->tags) == COMPRESSION_NONE;
    if ((plain && size >= known + MAX(page, SLACK)) ||
        (description && strstr(description, "\"truncated\": true")))
        document_remark(document, REMARK_PIXELS,
                        "it holds data that no page describes, perhaps further planes, and that "
                        "is not kept");
    if (tiff->file.unreadable >= 0)
        document_remark(document, REMARK_ALWAYS, "tag %d cannot be read, and is not kept",
                        tiff->file.unreadable);
    if (stream_has_text(document->file, tiff->file.wide ? 16 : 8, "GDAL_STRUCTURAL_METADATA"))
        document_remark(document, REMARK_SAME_FORMAT,
                        "the order that made it a cloud-optimised GeoTIFF is not kept");
}

static bool tiff_open(Document *document, GError **error)
{
    TiffFile *tiff = document->own = g_new0(TiffFile, 1);
    tiff->chain = g_ptr_array_new_with_free_func((GDestroyNotify)ifd_free);
    tiff->parts = g_array_new(FALSE, FALSE, sizeof(TiffPart));
    tiff->pages = g_array_new(FALSE, FALSE, sizeof(guint));
    tiff->client.stream = document->file;
    if (!ifd_file_open(&tiff->file, document->file))
        return fail(error, "not a TIFF file, or a damaged one");
    guint64 pixel_bytes = 0;
    if (!read_chain(tiff, &pixel_bytes, error) || !add_implied_pages(document, &pixel_bytes, error))
        return false;
    remark_on_file(document, pixel_bytes);
    return add_pages(document, error);
}

static void tiff_close(void *own)
{
    TiffFile *tiff = own;
    g_clear_pointer(&tiff->decoder, TIFFClose);
    g_free(tiff->client.complaint);
    ifd_file_clear(&tiff->file);
    g_ptr_array_unref(tiff->chain);
    g_array_unref(tiff->parts);
    g_array_unref(tiff->pages);
    g_free(tiff);
}

const Codec tiff_codec = {
    "TIFF", tiff_open, tiff_close, tiff_decode, tiff_write, .has_alpha = true, .has_metadata = true,
};
