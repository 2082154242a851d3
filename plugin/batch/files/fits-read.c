#include <math.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/fits-file.h"

#define KEYWORD 8 /* letters */
#define MAX_AXES 999

typedef struct {
    bool image, groups, compressed, described;
    bool top_down; /* by the convention of amateurs' programs */
    double bitpix, axis_count, axes[MAX_AXES], parameters, group_count;
    double zero, scale, blank;
} Header;

/* NaN if it is none. */
static double number_of(const char *card)
{
    g_autofree char *text = g_strndup(card + KEYWORD + 1, FITS_CARD - KEYWORD - 1);
    char *end = NULL;
    const double number = g_ascii_strtod(g_strdelimit(text, "Dd", 'E'), &end);
    return card[KEYWORD] == '=' && end != text && isfinite(number) ? number : NAN;
}

static bool says(const char *card, const char *value)
{
    const char *start = card + KEYWORD + 1;
    return card[KEYWORD] == '=' && g_str_has_prefix(start + strspn(start, " "), value);
}

static void read_card(Document *document, const char *card, const char *key, Header *header)
{
    const struct {
        const char *key;
        double *value;
    } numbers[] = {{"BITPIX", &header->bitpix},     {"NAXIS", &header->axis_count},
                   {"PCOUNT", &header->parameters}, {"GCOUNT", &header->group_count},
                   {"BZERO", &header->zero},        {"BSCALE", &header->scale},
                   {"BLANK", &header->blank}};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        if (strcmp(key, numbers[i].key) == 0) {
            *numbers[i].value = number_of(card);
            return;
        }
    }
    guint64 axis = 0;
    if (g_str_has_prefix(key, "NAXIS") &&
        g_ascii_string_to_unsigned(key + strlen("NAXIS"), 10, 1, MAX_AXES, &axis, NULL))
        header->axes[axis - 1] = number_of(card);
    else if (strcmp(key, "SIMPLE") == 0 || strcmp(key, "XTENSION") == 0)
        header->image = key[0] == 'S' || says(card, "'IMAGE");
    else if (strcmp(key, "GROUPS") == 0)
        header->groups = says(card, "T");
    else if (strcmp(key, "ZIMAGE") == 0)
        header->compressed = says(card, "T");
    else if (strcmp(key, "ROWORDER") == 0)
        header->top_down = says(card, "'TOP-DOWN");
    else if (strcmp(key, "BAYERPAT") == 0)
        document_remark(document, REMARK_PIXELS,
                        "it is a colour mosaic (BAYERPAT), whose colours a filter mixes; debayer "
                        "it first");
    else
        header->described |= *key && strcmp(key, "EXTEND") != 0;
}

static bool read_header(Document *document, FitsUnit *unit, Header *header, GError **error)
{
    char card[FITS_CARD + 1] = "";
    for (guint64 at = unit->header;; at += FITS_CARD) {
        if (!stream_read(document->file, at, card, FITS_CARD))
            return fail(error, STREAM_CUT_SHORT);
        g_autofree char *key = g_strchomp(g_strndup(card, KEYWORD));
        if (strcmp(key, "END") == 0) {
            unit->data = (at / FITS_BLOCK + 1) * FITS_BLOCK;
            return true;
        }
        if (strcmp(key, "CHECKSUM") == 0)
            unit->checksum = at;
        else if (strcmp(key, "DATASUM") == 0)
            unit->datasum = at;
        else
            read_card(document, card, key, header);
    }
}

static bool is_count(double number, double most)
{
    return number >= 0 && number <= most && number == floor(number);
}

/* In bytes; NaN if the header makes no sense. */
static double data_size(const Header *header)
{
    const double bits = fabs(header->bitpix), most = 1e18;
    if (!(bits == 32 || bits == 64 || header->bitpix == 8 || header->bitpix == 16) ||
        !is_count(header->axis_count, MAX_AXES) || !is_count(header->parameters, most) ||
        !is_count(header->group_count, most))
        return NAN;
    double samples = header->axis_count > 0;
    for (int i = header->groups; i < header->axis_count; i++)
        samples = is_count(header->axes[i], most) ? samples * header->axes[i] : NAN;
    return bits / 8 * header->group_count * (header->parameters + samples);
}

static Page page_of(const Header *header, FitsUnit *unit, int colours)
{
    const int bits = (int)fabs(header->bitpix);
    const double half = ldexp(1, bits - 1);
    const bool whole = header->bitpix > 0;
    unit->offset_sign = whole && header->scale == 1 && header->zero == (bits == 8 ? -half : half);
    const SampleType type = {!whole                             ? SAMPLE_FLOAT
                             : (bits == 8) == unit->offset_sign ? SAMPLE_SIGNED
                                                                : SAMPLE_UNSIGNED,
                             bits};
    Page page = {layout_plain((int)header->axes[0], (int)header->axes[1], type, colours, false),
                 .orientation = header->top_down ? ORIENTATION_TOPLEFT : ORIENTATION_BOTLEFT,
                 .keeps_orientation = true,
                 .zero = unit->offset_sign || isnan(header->zero) ? 0 : header->zero,
                 .scale = isnormal(header->scale) ? header->scale : 1};
    if (whole && !isnan(header->blank))
        nodata_add(&page.nodata, type, header->blank + (unit->offset_sign ? header->zero : 0));
    return page;
}

/* A cube of three planes is RGB, as in GIMP. Of any other, each plane is a page. */
static bool add_pages(Document *document, const Header *header, FitsUnit *unit, double size,
                      GError **error)
{
    FitsFile *fits = document->own;
    const int bytes = (int)fabs(header->bitpix) / 8;
    const int colours = header->axis_count == 3 && header->axes[2] == 3 ? 3 : 1;
    if (!layout_check_size((guint64)header->axes[0], (guint64)header->axes[1], colours, bytes,
                           error))
        return false;
    const double pages = size / (header->axes[0] * header->axes[1] * colours * bytes);
    if (pages + document->pages->len > DOCUMENT_MAX_PAGES)
        return fail(error, "it is too large: it has more than %d planes", DOCUMENT_MAX_PAGES);
    const Page page = page_of(header, unit, colours);
    unit->first_page = document->pages->len;
    unit->pages = (guint)pages;
    for (guint i = 0; i < unit->pages; i++) {
        *document_add_page(document, &page.layout) = page;
        g_array_append_val(fits->page_units, fits->units->len);
    }
    return true;
}

static bool read_unit(Document *document, FitsUnit *unit, GError **error)
{
    Header header = {.group_count = 1, .scale = 1, .blank = NAN};
    if (!read_header(document, unit, &header, error))
        return false;
    const double size = data_size(&header);
    if (isnan(size))
        return fail(error, "the file is damaged: a header makes no sense");
    const bool picture = header.image && !header.groups && header.axis_count >= 2 && size > 0 &&
                         header.parameters == 0 && header.group_count == 1;
    if (picture && !add_pages(document, &header, unit, size, error))
        return false;
    if (size > (double)document->file->size ||
        (size > 0 && !stream_holds(document->file, unit->data, (guint64)size)))
        return fail(error, STREAM_CUT_SHORT);
    /* Simple writers leave out the last padding. */
    unit->end = MIN(unit->data + ((guint64)size + FITS_BLOCK - 1) / FITS_BLOCK * FITS_BLOCK,
                    document->file->size);

    if (header.described)
        document_remark(document, REMARK_CONVERTED, "the cards of its FITS header are not kept");
    if (header.compressed)
        document_remark(document, REMARK_ALWAYS,
                        "a compressed picture in it is not filtered; unpack it with funpack");
    if (!picture && size > 0)
        document_remark(document, REMARK_CONVERTED | REMARK_PIXELS,
                        "its tables and other extensions are not kept");
    return true;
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
    return document->pages->len > 0 ||
           fail(error, "it holds no plain picture; if it is compressed, unpack it with funpack");
}

static void fits_close(void *own)
{
    FitsFile *fits = own;
    g_array_unref(fits->units);
    g_array_unref(fits->page_units);
    g_free(fits);
}

static bool fits_read(Document *document, guint page, Raster *raster, GError **error)
{
    const FitsFile *fits = document->own;
    const FitsUnit *unit =
        &g_array_index(fits->units, FitsUnit, g_array_index(fits->page_units, guint, page));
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
