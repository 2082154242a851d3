#include <math.h>

#include "batch/files/fits-file.h"
#include "batch/files/reshape.h"

#define CHECKSUM_LETTERS 16

static void write_planes(Stream *output, Raster *raster, bool offset_sign, bool flipped)
{
    const Layout *layout = &raster->layout;
    const int size = sample_size(layout->type);
    g_autofree guint8 *stored = samples_new(layout->width, size);
    for (int band = 0; band < layout->bands; band++) {
        for (int y = 0; y < layout->height && raster_goes_on(raster); y++) {
            guint8 *row = (guint8 *)raster_row(raster, flipped ? layout->height - 1 - y : y);
            for (size_t x = 0; x < (size_t)layout->width; x++)
                fits_exchange_sample(stored + x * size, row + (x * layout->bands + band) * size,
                                     size, offset_sign, true);
            stream_append(output, stored, (size_t)layout->width * size);
        }
    }
}

/* Of 32-bit words, in ones' complement. */
static guint32 sum_of(Stream *output, guint64 start, guint64 end)
{
    guint64 sum = 0;
    guint8 block[FITS_BLOCK];
    for (; start < end && stream_read(output, start, block, sizeof block); start += sizeof block) {
        for (size_t i = 0; i < sizeof block; i += 4)
            sum += number_load(block + i, 4, true);
        while (sum >> 32)
            sum = (sum & G_MAXUINT32) + (sum >> 32);
    }
    return (guint32)sum;
}

/* Letters and digits that add `sum` to what sixteen zeros do: Seaman, Pence and Rots's encoding. */
static void encode_sum(guint32 sum, char letters[CHECKSUM_LETTERS])
{
    for (int i = 0; i < 4; i++) {
        const int byte = (int)(sum >> (24 - 8 * i) & 0xff), quarter = '0' + byte / 4;
        int parts[4] = {quarter + byte % 4, quarter, quarter, quarter};
        for (int k = 0; k < 4; k += 2)
            for (; !g_ascii_isalnum(parts[k]) || !g_ascii_isalnum(parts[k + 1]); parts[k + 1]--)
                parts[k]++;
        for (int k = 0; k < 4; k++) /* The value begins one byte before a word does. */
            letters[(4 * k + i + 1) % CHECKSUM_LETTERS] = (char)parts[k];
    }
}

/* A header with its picture, as it is being written. */
typedef struct {
    Writing *writing;
    GPtrArray *header;
    guint pages;
    bool offset_sign, flipped, compressed;
    guint written; /* of the pages */
    guint64 start;
    FitsPacker packer;
} UnitWriter;

static void finish_unit(const UnitWriter *unit)
{
    Stream *output = unit->writing->output;
    GPtrArray *header = unit->header;
    if (unit->compressed)
        fits_pack_end(&unit->packer, header);
    stream_pad(output, FITS_BLOCK, 0);
    const guint64 data = fits_header_write(header, output, unit->start);
    if (fits_header_find(header, "DATASUM"))
        fits_header_set(header, "DATASUM", "'%u'", sum_of(output, data, output->size));
    if (fits_header_find(header, "CHECKSUM")) {
        char letters[CHECKSUM_LETTERS + 1] = "0000000000000000";
        fits_header_set(header, "CHECKSUM", "'%s'", letters);
        fits_header_write(header, output, unit->start);
        encode_sum(~sum_of(output, unit->start, output->size), letters);
        fits_header_set(header, "CHECKSUM", "'%s'", letters);
    }
    fits_header_write(header, output, unit->start);
}

/* From the first page on, the header must keep its number of cards. */
static bool write_page(UnitWriter *unit, Raster *raster, GError **error)
{
    Stream *output = unit->writing->output;
    if (unit->written == 0) {
        if (unit->compressed && output->size == 0)
            fits_write_empty_primary(output);
        unit->start = output->size;
        if (unit->compressed)
            unit->packer =
                fits_pack_begin(unit->writing, unit->header, &raster->layout,
                                (guint64)unit->pages * raster->layout.bands, unit->offset_sign);
        else
            fits_header_write(unit->header, output, unit->start);
    }
    if (!unit->compressed)
        write_planes(output, raster, unit->offset_sign, unit->flipped);
    else if (!fits_pack(&unit->packer, raster, unit->flipped, error))
        return false;
    if (++unit->written == unit->pages)
        finish_unit(unit);
    return true;
}

static bool write_own_unit(Writing *writing, const FitsUnit *unit, GError **error)
{
    g_autoptr(GPtrArray) header =
        fits_header_read(writing->source->file, &(guint64){unit->header}, error);
    UnitWriter writer = {writing, header, unit->pages, unit->offset_sign,
                         .compressed = unit->compressed || writing->compressed};
    bool whole = header != nullptr;
    for (guint page = 0; whole && page < unit->pages; page++) {
        g_autoptr(Raster) raster = writing->result(writing, unit->first_page + page, error);
        if (raster && page == 0)
            fits_header_refresh(header, unit->compressed, &writing->change);
        whole = raster && write_page(&writer, raster, error);
    }
    return whole;
}

/* A first header without data speaks for the pictures after it. False if it can stay as it is. */
static bool write_bare_header(Writing *writing)
{
    g_autoptr(GPtrArray) header = fits_header_read(writing->source->file, &(guint64){0}, nullptr);
    if (!header || !fits_bare_header_refresh(header, writing->growth > 0, &writing->change))
        return false;
    fits_header_write(header, writing->output, 0);
    finish_unit(&(UnitWriter){writing, .header = header});
    return true;
}

/* Everything keeps its order. */
static bool write_own(Writing *writing, GError **error)
{
    const FitsFile *fits = writing->source->own;
    Stream *source = writing->source->file, *output = writing->output;
    guint64 done = 0;
    bool has_tables = false;
    for (guint i = 0; i < fits->units->len; i++) {
        const FitsUnit *unit = &g_array_index(fits->units, FitsUnit, i);
        if (i == 0 && unit->data >= unit->end && write_bare_header(writing))
            done = unit->end;
        has_tables |= !unit->pages && unit->data < unit->end;
        if (!unit->pages)
            continue;
        stream_copy(output, source, done, unit->header - done);
        if (!write_own_unit(writing, unit, error))
            return false;
        done = unit->end;
    }
    stream_copy(output, source, done, source->size - done);
    if (has_tables && (writing->change.warps || change_resizes(&writing->change)))
        document_remark(writing->source, REMARK_ALWAYS,
                        "its tables stay as they are, so places in them are those of the input");
    return true;
}

static GPtrArray *header_for(const Writing *writing, guint page, const Layout *layout,
                             bool offset_sign)
{
    GPtrArray *header = fits_header_new();
    const int bits = 8 * sample_size(layout->type);
    const double zero = !offset_sign ? 0 : bits == 8 ? -128 : ldexp(1, bits - 1);
    const Nodata *nodata = &document_page(writing->source, page)->nodata;
    if (page == 0)
        fits_header_set(header, "SIMPLE", "T");
    else
        fits_header_set(header, "XTENSION", "'IMAGE   '");
    fits_header_set(header, "BITPIX", "%d", layout->type.kind == SAMPLE_FLOAT ? -bits : bits);
    fits_header_set(header, "NAXIS", "%d", 2 + (layout->bands > 1));
    fits_header_set(header, "NAXIS1", "%d", layout->width);
    fits_header_set(header, "NAXIS2", "%d", layout->height);
    if (layout->bands > 1)
        fits_header_set(header, "NAXIS3", "%d", layout->bands);
    if (page > 0) {
        fits_header_set(header, "PCOUNT", "0");
        fits_header_set(header, "GCOUNT", "1");
    } else if (writing->source->pages->len > 1) {
        fits_header_set(header, "EXTEND", "T");
    }
    if (offset_sign) {
        fits_header_set(header, "BSCALE", "1");
        fits_header_set(header, "BZERO", "%.0f", zero);
    }
    if (nodata->count && layout->type.kind != SAMPLE_FLOAT)
        fits_header_set(header, "BLANK", "%.0f", nodata->values[0] - zero);
    return header;
}

static bool write_converted(Writing *writing, guint page, GError **error)
{
    g_autoptr(Raster) given = writing->result(writing, page, error);
    if (!given)
        return false;
    /* FITS has no half floats, and no other sign of missing floats than NaN. */
    const SampleType type = given->layout.type;
    const Nodata *nodata = &document_page(writing->source, page)->nodata;
    g_autoptr(Raster) floats = type.kind == SAMPLE_FLOAT && (type.bits == 16 || nodata->count)
                                   ? reshape_scale(given, 0, 1, nodata)
                                   : NULL;
    Raster *raster = floats ? floats : given;
    const bool offset_sign =
        type.kind == (sample_size(type) == 1 ? SAMPLE_SIGNED : SAMPLE_UNSIGNED);
    if (raster->layout.alpha)
        document_remark(writing->source, REMARK_ALWAYS, "its alpha becomes a plain plane");
    if (raster->layout.inverted)
        document_remark(writing->source, REMARK_ALWAYS, "FITS cannot say that its 0 is white");
    g_autoptr(GPtrArray) header = header_for(writing, page, &raster->layout, offset_sign);
    UnitWriter writer = {writing,     header,          1,
                         offset_sign, .flipped = true, .compressed = writing->compressed};
    return write_page(&writer, raster, error);
}

bool fits_write(Writing *writing, GError **error)
{
    if (writing->same_format)
        return write_own(writing, error);
    for (guint page = 0; page < writing->source->pages->len; page++)
        if (!write_converted(writing, page, error))
            return false;
    return true;
}
