#include <math.h>

#include "batch/failure.h"
#include "batch/files/fits-file.h"

#define MAX_AXES 999

/* The array that a header describes. */
typedef struct {
    double bitpix, axis_count, axes[3];
    double size; /* in bytes; NaN if the header makes no sense */
} Shape;

/* Of the data, or of the picture that is compressed in them. */
static Shape shape_of(const GPtrArray *header, bool compressed)
{
    const double most = 1e18;
    const char *naxis = compressed ? "ZNAXIS" : "NAXIS";
    Shape shape = {fits_header_number(header, compressed ? "ZBITPIX" : "BITPIX", 0),
                   fits_header_number(header, naxis, 0), .size = NAN};
    const double bits = fabs(shape.bitpix);
    const double parameters = compressed ? 0 : fits_header_number(header, "PCOUNT", 0);
    const double groups = compressed ? 1 : fits_header_number(header, "GCOUNT", 1);
    if (!(bits == 32 || bits == 64 || shape.bitpix == 8 || shape.bitpix == 16) ||
        !fits_is_count(shape.axis_count, MAX_AXES) || !fits_is_count(parameters, most) ||
        !fits_is_count(groups, most))
        return shape;
    double samples = shape.axis_count > 0;
    for (int i = !compressed && fits_header_says(header, "GROUPS", "T"); i < shape.axis_count;
         i++) {
        const double length = fits_header_nth(header, naxis, i + 1, 0);
        samples = fits_is_count(length, most) ? samples * length : NAN;
        if (i < (int)G_N_ELEMENTS(shape.axes))
            shape.axes[i] = length;
    }
    shape.size = bits / 8 * groups * (parameters + samples);
    return shape;
}

/* Whether it has cards that say more than how the data are stored. */
static bool is_described(const GPtrArray *header)
{
    static const char *const structural[] = {
        "",      "SIMPLE", "XTENSION", "BITPIX",   "PCOUNT",   "GCOUNT",   "GROUPS",  "EXTEND",
        "BZERO", "BSCALE", "BLANK",    "ROWORDER", "BAYERPAT", "CHECKSUM", "DATASUM", NULL};
    for (guint i = 0; i < header->len; i++) {
        g_autofree char *key = fits_card_key(header->pdata[i]);
        if (!g_strv_contains(structural, key) && !g_str_has_prefix(key, "NAXIS"))
            return true;
    }
    return false;
}

static Page page_of(const GPtrArray *header, const Shape *shape, FitsUnit *unit, int colours)
{
    const int bits = (int)fabs(shape->bitpix);
    const double half = ldexp(1, bits - 1);
    const bool whole = shape->bitpix > 0;
    const double zero = fits_header_number(header, "BZERO", 0);
    const double scale = fits_header_number(header, "BSCALE", 1);
    unit->offset_sign = whole && scale == 1 && zero == (bits == 8 ? -half : half);
    const SampleType type = {!whole                             ? SAMPLE_FLOAT
                             : (bits == 8) == unit->offset_sign ? SAMPLE_SIGNED
                                                                : SAMPLE_UNSIGNED,
                             bits};
    /* By the convention of amateurs' programs. */
    const bool top_down = fits_header_says(header, "ROWORDER", "'TOP-DOWN");
    Page page = {layout_plain((int)shape->axes[0], (int)shape->axes[1], type, colours, false),
                 .orientation = top_down ? ORIENTATION_TOPLEFT : ORIENTATION_BOTLEFT,
                 .keeps_orientation = true, .zero = unit->offset_sign || isnan(zero) ? 0 : zero,
                 .scale = isnormal(scale) ? scale : 1};
    double blank = fits_header_number(header, "BLANK", NAN);
    if (unit->compressed)
        blank = fits_header_number(header, "ZBLANK", blank);
    if (whole && !isnan(blank))
        nodata_add(&page.nodata, type, blank + (unit->offset_sign ? zero : 0));
    return page;
}

/* A cube of three planes is RGB, as in GIMP. Of any other, each plane is a page. */
static bool add_pages(Document *document, const GPtrArray *header, const Shape *shape,
                      FitsUnit *unit, GError **error)
{
    FitsFile *fits = document->own;
    const int bytes = (int)fabs(shape->bitpix) / 8;
    const int colours = shape->axis_count == 3 && shape->axes[2] == 3 ? 3 : 1;
    if (!layout_check_size((guint64)shape->axes[0], (guint64)shape->axes[1], colours, bytes, error))
        return false;
    const double pages = shape->size / (shape->axes[0] * shape->axes[1] * colours * bytes);
    if (pages + document->pages->len > DOCUMENT_MAX_PAGES)
        return fail(error, "it is too large: it has more than %d planes", DOCUMENT_MAX_PAGES);
    const Page page = page_of(header, shape, unit, colours);
    unit->first_page = document->pages->len;
    unit->pages = (guint)pages;
    for (guint i = 0; i < unit->pages; i++) {
        *document_add_page(document, &page.layout) = page;
        g_array_append_val(fits->page_units, fits->units->len);
    }
    return true;
}

static bool is_plain_image(const GPtrArray *header, const FitsUnit *unit)
{
    return (unit->header == 0 || fits_header_says(header, "XTENSION", "'IMAGE")) &&
           !fits_header_says(header, "GROUPS", "T") &&
           fits_header_number(header, "PCOUNT", 0) == 0 &&
           fits_header_number(header, "GCOUNT", 1) == 1;
}

static bool read_unit(Document *document, FitsUnit *unit, GError **error)
{
    unit->data = unit->header;
    g_autoptr(GPtrArray) header = fits_header_read(document->file, &unit->data, error);
    if (!header)
        return false;
    unit->compressed = fits_header_says(header, "XTENSION", "'BINTABLE") &&
                       fits_header_says(header, "ZIMAGE", "T");
    const double size = shape_of(header, false).size;
    const Shape shape = shape_of(header, unit->compressed);
    if (isnan(size) || isnan(shape.size))
        return fail(error, "the file is damaged: a header makes no sense");
    const bool picture = (unit->compressed || is_plain_image(header, unit)) &&
                         shape.axis_count >= 2 && shape.size > 0;
    if (picture && !add_pages(document, header, &shape, unit, error))
        return false;
    if (size > (double)document->file->size ||
        (size > 0 && !stream_holds(document->file, unit->data, (guint64)size)))
        return fail(error, STREAM_CUT_SHORT);
    /* Simple writers leave out the last padding. */
    unit->end = MIN(unit->data + ((guint64)size + FITS_BLOCK - 1) / FITS_BLOCK * FITS_BLOCK,
                    document->file->size);

    if (is_described(header))
        document_remark(document, REMARK_CONVERTED, "the cards of its FITS header are not kept");
    if (fits_header_find(header, "BAYERPAT"))
        document_remark(document, REMARK_PIXELS,
                        "it is a colour mosaic (BAYERPAT), whose colours a filter mixes; debayer "
                        "it first");
    if (!picture && size > 0)
        document_remark(document, REMARK_CONVERTED | REMARK_PIXELS,
                        "its tables and other extensions are not kept");
    if (!picture || !unit->compressed)
        return true;
    g_autoptr(FitsTiles) tiles = fits_tiles_open(document->file, header, unit, error);
    return tiles != nullptr;
}

static bool fits_open(Document *document, GError **error)
{
    FitsFile *fits = document->own = g_new0(FitsFile, 1);
    fits->units = g_array_new(FALSE, FALSE, sizeof(FitsUnit));
    fits->page_units = g_array_new(FALSE, FALSE, sizeof(guint));
    if (!stream_has_text(document->file, 0, "SIMPLE  ="))
        return fail(error, "not a FITS file, or a damaged one");
    FitsUnit unit = {0};
    do {
        unit = (FitsUnit){.header = unit.end};
        if (!read_unit(document, &unit, error))
            return false;
        g_array_append_val(fits->units, unit);
    } while (stream_has_text(document->file, unit.end, "XTENSION"));
    return document->pages->len > 0 || fail(error, "it holds no picture");
}

static void fits_close(void *own)
{
    FitsFile *fits = own;
    g_array_unref(fits->units);
    g_array_unref(fits->page_units);
    g_clear_pointer(&fits->tiles, fits_tiles_free);
    g_free(fits);
}

static bool read_compressed(Document *document, const FitsUnit *unit, guint page, Raster *raster,
                            GError **error)
{
    FitsFile *fits = document->own;
    if (!fits->tiles || fits->tiles_unit != unit) {
        g_clear_pointer(&fits->tiles, fits_tiles_free);
        g_autoptr(GPtrArray) header =
            fits_header_read(document->file, &(guint64){unit->header}, error);
        fits->tiles = header ? fits_tiles_open(document->file, header, unit, error) : nullptr;
        fits->tiles_unit = unit;
    }
    return fits->tiles && fits_tiles_read(fits->tiles, page - unit->first_page, raster, error);
}

static bool fits_read(Document *document, guint page, Raster *raster, GError **error)
{
    const FitsFile *fits = document->own;
    const FitsUnit *unit =
        &g_array_index(fits->units, FitsUnit, g_array_index(fits->page_units, guint, page));
    if (unit->compressed)
        return read_compressed(document, unit, page, raster, error);
    const Layout *layout = &raster->layout;
    const int size = sample_size(layout->type);
    const size_t length = (size_t)layout->width * size;
    g_autofree guint8 *stored = samples_new(layout->width, size);
    for (int y = 0; y < layout->height && raster_goes_on(raster); y++) {
        guint8 *row = raster_edit_row(raster, y);
        for (int band = 0; band < layout->bands; band++) {
            const guint64 plane = page - unit->first_page + band;
            if (!stream_read(document->file, unit->data + (plane * layout->height + y) * length,
                             stored, length))
                return fail(error, STREAM_CUT_SHORT);
            for (size_t x = 0; x < (size_t)layout->width; x++)
                fits_exchange_sample(stored + x * size, row + (x * layout->bands + band) * size,
                                     size, unit->offset_sign, false);
        }
    }
    return true;
}

const Codec fits_codec = {"FITS", fits_open, fits_close, fits_read, .write = fits_write};
