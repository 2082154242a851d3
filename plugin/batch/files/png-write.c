#include <math.h>
#include <string.h>
#include <zlib.h>

#include "batch/failure.h"
#include "batch/files/png-file.h"
#include "batch/files/reshape.h"

#define INCHES_IN_METRE (1 / 0.0254)

/* Chunks that call themselves unsafe to copy, but do not depend on the values of the pixels. */
static const char still_true[] = "gAMA cHRM sRGB iCCP cICP mDCV cLLI mDCv cLLi sBIT bKGD sPLT tIME "
                                 "sCAL pCAL sTER";
/* Those that only served the old pixels. */
static const char spent[] = "tRNS hIST iDOT acTL fcTL";

/* Takes `data`. */
static void write_chunk(Stream *output, const char *name, GBytes *data)
{
    const size_t size = g_bytes_get_size(data);
    uLong sum = crc32(0, (const guint8 *)name, 4);
    if (size)
        sum = crc32(sum, g_bytes_get_data(data, NULL), (uInt)size);
    stream_append_number(output, size, 4, true);
    stream_append(output, name, 4);
    stream_append_bytes(output, data);
    stream_append_number(output, sum, 4, true);
    g_bytes_unref(data);
}

static void write_content(Stream *output, PngContent content, GBytes *bytes)
{
    if (!bytes || g_bytes_get_size(bytes) == 0)
        return;
    if (content == PNG_HOLDS_EXIF) {
        write_chunk(output, "eXIf", g_bytes_ref(bytes));
    } else if (content == PNG_HOLDS_XMP) {
        write_chunk(output, "iTXt", png_text_chunk(PNG_XMP_KEYWORD, bytes));
    } else {
        g_autoptr(GBytes) text = png_text_raw_profile("iptc", bytes);
        write_chunk(output, "zTXt", png_text_deflated_chunk(PNG_RAW_PROFILE "iptc", text));
    }
}

static void write_metadata(Stream *output, const Metadata *metadata)
{
    if (metadata->icc)
        write_chunk(output, "iCCP", png_text_deflated_chunk("ICC profile", metadata->icc));
    if (metadata->resolution[0] > 0) {
        const double *given = metadata->resolution;
        const bool relative = metadata->resolution_is_relative;
        /* Without a unit only the ratio counts. */
        const double factor =
            relative ? (given[0] == given[1] ? 1 : 1e5) / given[0] : INCHES_IN_METRE;
        guint8 data[9] = {[8] = relative ? PNG_RESOLUTION_UNKNOWN : PNG_RESOLUTION_METER};
        for (int i = 0; i < 2; i++)
            number_store(data + 4 * i, (guint64)MIN(round(given[i] * factor), G_MAXINT32), 4, true);
        write_chunk(output, "pHYs", g_bytes_new(data, sizeof data));
    }
    write_content(output, PNG_HOLDS_EXIF, metadata->exif);
    write_content(output, PNG_HOLDS_XMP, metadata->xmp);
    write_content(output, PNG_HOLDS_PHOTOSHOP, metadata->photoshop);
    if (metadata->comment) {
        g_autofree char *valid = g_utf8_make_valid(metadata->comment, -1);
        g_autoptr(GBytes) text = g_bytes_new(valid, strlen(valid));
        write_chunk(output, "iTXt", png_text_chunk("Comment", text));
    }
}

/* The background in the new pixels' terms. NULL if it makes no sense. */
static GBytes *background(const PngFile *png, GBytes *old)
{
    size_t size = 0, colours = 0;
    const guint8 *data = g_bytes_get_data(old, &size);
    if (png->colour_type != PNG_COLOR_TYPE_PALETTE) {
        if (png->bits >= 8 || size != 2)
            return g_bytes_ref(old);
        return g_bytes_new((guint8[]){0, data[1] * 255 / ((1 << png->bits) - 1)}, 2);
    }
    const guint8 *palette = png->palette ? g_bytes_get_data(png->palette, &colours) : NULL;
    if (size != 1 || data[0] >= colours / 3)
        return NULL;
    const guint8 *colour = palette + 3 * data[0];
    return g_bytes_new((guint8[]){0, colour[0], 0, colour[1], 0, colour[2]}, 6);
}

/* What the chunk must hold now; NULL to leave it out. */
static GBytes *adapted(const Writing *writing, const PngChunk *chunk, const Layout *layout)
{
    size_t size = 0;
    const guint8 *data = g_bytes_get_data(chunk->data, &size);
    guint8 changed[9];
    if (strcmp(chunk->name, "bKGD") == 0)
        return background(writing->source->own, chunk->data);
    if (strcmp(chunk->name, "sBIT") == 0 && layout->alpha && size == (size_t)layout->colours) {
        memcpy(changed, data, size);
        changed[size] = layout->type.bits;
        return g_bytes_new(changed, size + 1);
    }
    if (strcmp(chunk->name, "pHYs") == 0 && size == 9 && orientation_transposes(writing->turn)) {
        for (size_t i = 0; i < size; i++)
            changed[i] = data[i < 8 ? i ^ 4 : i];
        return g_bytes_new(changed, size);
    }
    if (g_ascii_islower(chunk->name[3]) || strstr(still_true, chunk->name))
        return g_bytes_ref(chunk->data);
    if (!strstr(spent, chunk->name))
        document_remark(writing->source, REMARK_ALWAYS,
                        "its chunk %s depends on the old pixels, and is not kept", chunk->name);
    return NULL;
}

static GBytes *refreshed(const PngChunk *chunk, int turn)
{
    return chunk->content == PNG_HOLDS_EXIF  ? exif_refreshed(chunk->decoded, turn)
           : chunk->content == PNG_HOLDS_XMP ? xmp_refreshed(chunk->decoded, turn)
                                             : photoshop_refreshed(chunk->decoded);
}

static void carry_chunks(const Writing *writing, const Layout *layout, bool after_pixels)
{
    const PngFile *png = writing->source->own;
    for (guint i = 0; i < png->chunks->len; i++) {
        const PngChunk *chunk = &g_array_index(png->chunks, PngChunk, i);
        if (chunk->after_pixels != after_pixels)
            continue;
        g_autoptr(GBytes) fresh = chunk->decoded ? refreshed(chunk, writing->turn) : NULL;
        if (fresh && !g_bytes_equal(fresh, chunk->decoded)) {
            write_content(writing->output, chunk->content, fresh);
            continue;
        }
        GBytes *data = adapted(writing, chunk, layout);
        if (data)
            write_chunk(writing->output, chunk->name, data);
    }
    /* In an RGB file, a palette is a suggestion for viewers with few colours. */
    if (!after_pixels && png->palette && png->colour_type != PNG_COLOR_TYPE_PALETTE)
        document_remark(writing->source, REMARK_ALWAYS, "its suggested palette is not kept");
}

static void write_bytes(png_structp png, png_bytep data, size_t size)
{
    stream_append(((PngClient *)png_get_io_ptr(png))->stream, data, size);
}

static void flush_nothing(G_GNUC_UNUSED png_structp png)
{
}

/* Whether few pixels equal the one before them, as in a photograph. Searching that for repeated
 * strings takes five times as long as coding runs alone, and gains nothing. */
static bool is_continuous_tone(Raster *raster)
{
    const int rows = 16;
    const size_t pixel = layout_pixel_size(&raster->layout),
                 size = layout_row_size(&raster->layout);
    size_t repeats = 0;
    for (int i = 0; i < rows; i++) {
        const guint8 *row = raster_row(raster, (2 * i + 1) * raster->layout.height / (2 * rows));
        for (size_t at = pixel; at < size; at += pixel)
            repeats += memcmp(row + at, row + at - pixel, pixel) == 0;
    }
    return repeats < (size_t)rows * raster->layout.width / 2;
}

static bool encode(png_structp png, png_infop info, const Writing *writing, Raster *raster)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    const Layout *layout = &raster->layout;
    png_set_IHDR(png, info, layout->width, layout->height, layout->type.bits,
                 (layout->colours == 3 ? PNG_COLOR_MASK_COLOR : 0) |
                     (layout->alpha ? PNG_COLOR_MASK_ALPHA : 0),
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_compression_buffer_size(png, 1 << 16);
    if (is_continuous_tone(raster)) {
        png_set_compression_strategy(png, Z_RLE);
        png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_PAETH);
    }
    png_write_info(png, info);
    if (writing->same_format)
        carry_chunks(writing, layout, false);
    else
        write_metadata(writing->output, &document_page(writing->source, 0)->metadata);
    if (G_BYTE_ORDER == G_LITTLE_ENDIAN)
        png_set_swap(png);
    for (int y = 0; y < layout->height && raster_goes_on(raster) && !writing->output->failure; y++)
        png_write_row(png, raster_row(raster, y));
    return true;
}

bool png_file_write(Writing *writing, GError **error)
{
    g_autoptr(Raster) raster = writing->result(writing, 0, error);
    if (!raster)
        return false;
    PngClient client = {writing->output, .complaint = "there is not enough memory"};
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, &client, png_client_fail, png_client_ignore);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, &client, write_bytes, flush_nothing);
    const bool whole = info && encode(png, info, writing, raster);
    png_destroy_write_struct(&png, &info);
    if (!whole)
        return fail(error, "cannot write the output: %s", client.complaint);

    if (writing->same_format)
        carry_chunks(writing, &raster->layout, true);
    write_chunk(writing->output, "IEND", g_bytes_new(NULL, 0));
    if (writing->same_format) {
        Stream *source = writing->source->file;
        const guint64 end = ((const PngFile *)writing->source->own)->end;
        stream_copy(writing->output, source, end, source->size - end);
    }
    return true;
}
