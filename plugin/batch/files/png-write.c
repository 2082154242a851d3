#include <math.h>
#include <string.h>
#include <zlib.h>

#include "batch/failure.h"
#include "batch/files/embedded.h"
#include "batch/files/png-file.h"
#include "batch/files/trailer.h"
#include "batch/files/xmp.h"

#define INCHES_IN_METRE (1 / 0.0254)

/* Chunks that call themselves unsafe to copy, but do not depend on the values of the pixels. */
static const char still_true[] = "gAMA cHRM sRGB iCCP cICP mDCV mDCv sBIT bKGD tIME pCAL sTER";
/* Those that only served the old pixels. */
static const char spent[] = "tRNS acTL fcTL";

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

/* For a chunk that is not in the table. NULL to leave it out. */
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
    if (g_ascii_islower(chunk->name[3]) || strstr(still_true, chunk->name))
        return g_bytes_ref(chunk->data);
    if (!strstr(spent, chunk->name))
        document_remark(writing->source, REMARK_ALWAYS,
                        "its chunk %s depends on the old pixels, and is not kept", chunk->name);
    return NULL;
}

static GBytes *resolution_followed(GBytes *old, const PictureChange *change)
{
    guint8 data[9];
    if (g_bytes_get_size(old) != sizeof data)
        return NULL;
    memcpy(data, g_bytes_get_data(old, NULL), sizeof data);
    double pixels[2] = {(double)number_load(data, 4, true), (double)number_load(data + 4, 4, true)};
    change_extent(change, data[8] == PNG_RESOLUTION_METER ? PLACE_PIXELS : PLACE_RELATIVE, pixels);
    for (int i = 0; i < 2; i++)
        number_store(data + 4 * i, (guint64)MIN(round(pixels[i]), G_MAXINT32), 4, true);
    return g_bytes_new(data, sizeof data);
}

/* A unit, and a pixel's width and height as texts, with a 0 between them. */
static GBytes *scale_followed(GBytes *old, const PictureChange *change)
{
    size_t size = 0;
    const char *data = g_bytes_get_data(old, &size);
    const char *between = size > 1 ? memchr(data + 1, 0, size - 1) : NULL;
    if (!between)
        return NULL;
    g_autofree char *height = g_strndup(between + 1, data + size - between - 1);
    double sides[2] = {g_ascii_strtod(data + 1, NULL) / change_factor(change, 0),
                       g_ascii_strtod(height, NULL) / change_factor(change, 1)};
    change_extent(change, PLACE_RELATIVE, sides);
    char texts[2][G_ASCII_DTOSTR_BUF_SIZE];
    for (int i = 0; i < 2; i++)
        g_ascii_formatd(texts[i], sizeof texts[i], "%.15g", sides[i]);
    GString *fresh = g_string_new(NULL);
    g_string_printf(fresh, "%c%s%c%s", *data, texts[0], 0, texts[1]);
    return g_string_free_to_bytes(fresh);
}

static bool is_text(const PngChunk *chunk)
{
    return strstr("tEXt zTXt iTXt", chunk->name) && g_bytes_get_size(chunk->data);
}

/* A text's keyword, or the chunk's name. */
static char *label_of(const PngChunk *chunk)
{
    return is_text(chunk) ? g_strndup(g_bytes_get_data(chunk->data, NULL),
                                      MIN(g_bytes_get_size(chunk->data), 79))
                          : g_strdup(chunk->name);
}

static Carried classify(PngFile *png, const PngChunk *chunk)
{
    g_autofree char *label = label_of(chunk);
    const Carried listed = carried_find(CARRIER_PNG, label);
    if (listed || strstr(still_true, chunk->name))
        return listed;
    g_autoptr(GBytes) text = is_text(chunk) ? png_text_of(chunk, &png->budget) : NULL;
    g_autoptr(GBytes) profile =
        text && g_str_has_prefix(label, PNG_RAW_PROFILE) ? png_text_from_raw_profile(text) : NULL;
    return embedded_in_bytes(profile ? profile
                             : text  ? text
                                     : chunk->data)
               ? CARRIED_PREVIEWS
               : CARRIED_NONE;
}

/* What the chunk must hold now; NULL to leave it out. */
static GBytes *refreshed(Writing *writing, const PngChunk *chunk, const Layout *layout)
{
    PictureChange *change = &writing->change;
    const Carried thing = classify(writing->source->own, chunk);
    if (!thing)
        return adapted(writing, chunk, layout);
    if (thing != CARRIED_SIZES)
        return carried_stays(change, thing) ? g_bytes_ref(chunk->data) : NULL;
    if (carried_fate(change, thing) == FATE_KEEP)
        return g_bytes_ref(chunk->data);
    return strcmp(chunk->name, "pHYs") == 0   ? resolution_followed(chunk->data, change)
           : strcmp(chunk->name, "sCAL") == 0 ? scale_followed(chunk->data, change)
                                              : NULL; /* ImageMagick's copies of Exif's tags */
}

static void carry_metadata(Writing *writing, const PngChunk *chunk)
{
    g_autoptr(GBytes) fresh =
        (chunk->content == PNG_HOLDS_EXIF  ? exif_refreshed
         : chunk->content == PNG_HOLDS_XMP ? xmp_refreshed
                                           : photoshop_refreshed)(chunk->decoded, &writing->change);
    g_autofree char *label = label_of(chunk);
    if (g_bytes_equal(fresh, chunk->decoded)) {
        write_chunk(writing->output, chunk->name, g_bytes_ref(chunk->data));
    } else if (strcmp(label, PNG_RAW_PROFILE "8bim") == 0 && g_bytes_get_size(fresh)) {
        g_autoptr(GBytes) text = png_text_raw_profile("8bim", fresh);
        write_chunk(writing->output, "zTXt", png_text_deflated_chunk(label, text));
    } else {
        write_content(writing->output, chunk->content, fresh);
    }
}

static void carry_chunks(Writing *writing, const Layout *layout, bool after_pixels)
{
    const PngFile *png = writing->source->own;
    for (guint i = 0; i < png->chunks->len; i++) {
        const PngChunk *chunk = &g_array_index(png->chunks, PngChunk, i);
        if (chunk->after_pixels != after_pixels)
            continue;
        GBytes *data = chunk->decoded ? NULL : refreshed(writing, chunk, layout);
        if (data)
            write_chunk(writing->output, chunk->name, data);
        else if (chunk->decoded)
            carry_metadata(writing, chunk);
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

static bool encode(png_structp png, png_infop info, Writing *writing, Raster *raster)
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

/* Before the pixels, as what lies over them keeps them from being turned. */
static Trailer survey(Document *source)
{
    const PngFile *png = source->own;
    Page *page = document_page(source, 0);
    Trailer trailer = trailer_new(source->file, png->end);
    trailer_survey(&trailer, page->layout.colours);
    page->keeps_orientation |= trailer.has_companions;
    for (guint i = 0; i < png->chunks->len; i++)
        page->keeps_orientation |=
            carried_holds(carried_find(CARRIER_PNG, g_array_index(png->chunks, PngChunk, i).name));
    return trailer;
}

bool png_file_write(Writing *writing, GError **error)
{
    g_auto(Trailer) trailer = writing->same_format ? survey(writing->source) : (Trailer){};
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
    if (writing->same_format && trailer_stays(&trailer, &writing->change))
        trailer_copy(&trailer, writing->output, trailer.start, writing->source->file->size);
    return true;
}
