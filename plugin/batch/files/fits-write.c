#include <math.h>
#include <string.h>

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

G_GNUC_PRINTF(3, 4) static void write_card(Stream *output, guint64 offset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *card = g_strdup_printf("%-*s", FITS_CARD, text);
    stream_write(output, offset, card, FITS_CARD);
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

static void renew_sums(Stream *output, const FitsUnit *unit)
{
    if (unit->datasum)
        write_card(output, unit->datasum, "DATASUM = '%u'",
                   sum_of(output, unit->data, output->size));
    if (!unit->checksum)
        return;
    char letters[CHECKSUM_LETTERS + 1] = "0000000000000000";
    write_card(output, unit->checksum, "CHECKSUM= '%s'", letters);
    encode_sum(~sum_of(output, unit->header, output->size), letters);
    write_card(output, unit->checksum, "CHECKSUM= '%s'", letters);
}

/* Everything keeps its place. */
static bool write_own(Writing *writing, GError **error)
{
    const FitsFile *fits = writing->source->own;
    Stream *source = writing->source->file, *output = writing->output;
    guint64 done = 0;
    for (guint i = 0; i < fits->units->len; i++) {
        const FitsUnit *unit = &g_array_index(fits->units, FitsUnit, i);
        if (!unit->pages)
            continue;
        stream_copy(output, source, done, unit->data - done);
        for (guint page = 0; page < unit->pages; page++) {
            g_autoptr(Raster) raster = writing->result(writing, unit->first_page + page, error);
            if (!raster)
                return false;
            write_planes(output, raster, unit->offset_sign, false);
        }
        stream_pad(output, FITS_BLOCK, 0);
        renew_sums(output, unit);
        done = unit->end;
    }
    stream_copy(output, source, done, source->size - done);
    return true;
}

static void append_number(Stream *output, const char *key, double number)
{
    write_card(output, output->size, "%-8s= %20.0f", key, number);
}

static void write_header(const Writing *writing, guint page, const Layout *layout, bool offset_sign)
{
    Stream *output = writing->output;
    const int bits = 8 * sample_size(layout->type);
    const double zero = !offset_sign ? 0 : bits == 8 ? -128 : ldexp(1, bits - 1);
    const Nodata *nodata = &document_page(writing->source, page)->nodata;
    if (page == 0)
        write_card(output, output->size, "SIMPLE  = %20s", "T");
    else
        write_card(output, output->size, "XTENSION= 'IMAGE   '");
    append_number(output, "BITPIX", layout->type.kind == SAMPLE_FLOAT ? -bits : bits);
    append_number(output, "NAXIS", 2 + (layout->bands > 1));
    append_number(output, "NAXIS1", layout->width);
    append_number(output, "NAXIS2", layout->height);
    if (layout->bands > 1)
        append_number(output, "NAXIS3", layout->bands);
    if (page > 0) {
        append_number(output, "PCOUNT", 0);
        append_number(output, "GCOUNT", 1);
    } else if (writing->source->pages->len > 1) {
        write_card(output, output->size, "EXTEND  = %20s", "T");
    }
    if (offset_sign) {
        append_number(output, "BSCALE", 1);
        append_number(output, "BZERO", zero);
    }
    if (nodata->count && layout->type.kind != SAMPLE_FLOAT)
        append_number(output, "BLANK", nodata->values[0] - zero);
    write_card(output, output->size, "END");
    stream_pad(output, FITS_BLOCK, ' ');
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
    write_header(writing, page, &raster->layout, offset_sign);
    write_planes(writing->output, raster, offset_sign, true);
    stream_pad(writing->output, FITS_BLOCK, 0);
    return true;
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
