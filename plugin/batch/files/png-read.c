#include <string.h>
#include <zlib.h>

#include "batch/failure.h"
#include "batch/files/png-file.h"

#define SIGNATURE "\x89PNG\r\n\x1a\n"
#define XMP_IN_MARKER "http://ns.adobe.com/xap/1.0/" /* as JPEG's APP1 begins */
#define CHUNK_COST 100 /* what a chunk takes in memory beside its data */
#define METRES_IN_INCH 0.0254

static bool is_one_of(const char *name, const char *names)
{
    return strstr(names, name) != NULL;
}

static double fixed_point(GBytes *data, int index)
{
    return (double)number_load((const guint8 *)g_bytes_get_data(data, NULL) + 4 * index, 4, true) /
           100000;
}

/* Takes `decoded`. The first of each kind counts. */
static void take_metadata(PngChunk *chunk, PngContent content, GBytes *decoded, Metadata *metadata)
{
    GBytes *bare = content == PNG_HOLDS_EXIF ? bytes_after(decoded, "Exif\0", 6) : NULL;
    if (bare) {
        g_bytes_unref(decoded);
        decoded = bare;
    }
    GBytes **slot = content == PNG_HOLDS_EXIF  ? &metadata->exif
                    : content == PNG_HOLDS_XMP ? &metadata->xmp
                                               : &metadata->photoshop;
    chunk->content = content;
    chunk->decoded = decoded;
    if (!*slot && g_bytes_get_size(decoded))
        *slot = g_bytes_ref(decoded);
}

static bool read_raw_profile(PngChunk *chunk, const char *type, GBytes *text, Metadata *metadata)
{
    g_autoptr(GBytes) bytes = png_text_from_raw_profile(text);
    g_autoptr(GBytes) resource = bytes_after(bytes, "8BIM", 4);
    g_autoptr(GBytes) xmp = bytes_after(bytes, XMP_IN_MARKER, sizeof XMP_IN_MARKER);
    if (xmp)
        take_metadata(chunk, PNG_HOLDS_XMP, g_bytes_ref(xmp), metadata);
    else if (strcmp(type, "exif") == 0 || strcmp(type, "APP1") == 0)
        take_metadata(chunk, PNG_HOLDS_EXIF, g_bytes_ref(bytes), metadata);
    else if (strcmp(type, "xmp") == 0)
        take_metadata(chunk, PNG_HOLDS_XMP, g_bytes_ref(bytes), metadata);
    else if (strcmp(type, "iptc") == 0 || strcmp(type, "8bim") == 0)
        take_metadata(chunk, PNG_HOLDS_PHOTOSHOP,
                      resource ? g_bytes_ref(bytes) : photoshop_with_iptc(NULL, bytes), metadata);
    return chunk->decoded != NULL;
}

static void read_text(Document *document, PngChunk *chunk, Metadata *metadata)
{
    g_autofree char *keyword =
        g_strndup(g_bytes_get_data(chunk->data, NULL), MIN(g_bytes_get_size(chunk->data), 79));
    if (!keyword)
        return;
    const bool xmp = strcmp(keyword, PNG_XMP_KEYWORD) == 0;
    const bool raw = g_str_has_prefix(keyword, PNG_RAW_PROFILE);
    const bool comment = g_ascii_strcasecmp(keyword, "Comment") == 0 && !metadata->comment;
    g_autoptr(GBytes) text =
        xmp || raw || comment ? png_text_of(chunk, &((PngFile *)document->own)->budget) : NULL;
    if (text && xmp) {
        take_metadata(chunk, PNG_HOLDS_XMP, g_bytes_ref(text), metadata);
    } else if (text && comment) {
        g_autofree char *words = g_strndup(g_bytes_get_data(text, NULL), g_bytes_get_size(text));
        metadata->comment = !words || g_utf8_validate(words, -1, NULL)
                                ? g_steal_pointer(&words)
                                : g_convert(words, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
    } else if (!text ||
               !read_raw_profile(chunk, keyword + strlen(PNG_RAW_PROFILE), text, metadata)) {
        document_remark(document, REMARK_CONVERTED, "its text '%s' is not kept", keyword);
    }
}

static void interpret(Document *document, PngChunk *chunk, Metadata *metadata)
{
    size_t size = 0;
    const char *data = g_bytes_get_data(chunk->data, &size), *name = chunk->name;
    if (is_one_of(name, "tEXt zTXt iTXt")) {
        read_text(document, chunk, metadata);
    } else if (is_one_of(name, "eXIf")) {
        take_metadata(chunk, PNG_HOLDS_EXIF, g_bytes_ref(chunk->data), metadata);
    } else if (is_one_of(name, "iCCP") && !metadata->icc && size) {
        metadata->icc = png_text_inflate(chunk->data, strnlen(data, size) + 2,
                                         &((PngFile *)document->own)->budget);
    } else if (is_one_of(name, "gAMA") && size == 4) {
        metadata->gamma = fixed_point(chunk->data, 0);
    } else if (is_one_of(name, "cHRM") && size == 32) {
        for (int i = 0; i < 8; i++)
            metadata->chromaticities[i] = fixed_point(chunk->data, i);
    } else if (is_one_of(name, "pHYs") && size == 9) {
        metadata->resolution_is_relative = data[8] != PNG_RESOLUTION_METER;
        for (int i = 0; i < 2; i++)
            metadata->resolution[i] = (double)number_load(data + 4 * i, 4, true) *
                                      (metadata->resolution_is_relative ? 1 : METRES_IN_INCH);
    } else if (!is_one_of(name, "sRGB tRNS bKGD sBIT hIST tIME iDOT")) {
        document_remark(document, REMARK_CONVERTED, "its chunk %s is not kept", name);
    }
}

static bool read_header(Document *document, GError **error)
{
    Stream *file = document->file;
    PngFile *png = document->own;
    if (!stream_has_text(file, 0, SIGNATURE) || !stream_has_text(file, 12, "IHDR"))
        return fail(error, "not a PNG file, or a damaged one");
    if (!stream_holds(file, 16, 13))
        return fail(error, STREAM_CUT_SHORT);
    const guint64 width = stream_number(file, 16, 4, true),
                  height = stream_number(file, 20, 4, true);
    png->bits = (int)stream_number(file, 24, 1, true);
    png->colour_type = (int)stream_number(file, 25, 1, true);
    const SampleType type = {SAMPLE_UNSIGNED, png->bits == 16 ? 16 : 8};
    if (!layout_check_size(width, height, 4, sample_size(type), error))
        return false;
    const Layout layout =
        layout_plain((int)width, (int)height, type, png->colour_type & PNG_COLOR_MASK_COLOR ? 3 : 1,
                     png->colour_type & PNG_COLOR_MASK_ALPHA);
    document_add_page(document, &layout);
    document->has_palette = png->colour_type == PNG_COLOR_TYPE_PALETTE;
    if (document->has_palette)
        document_remark(document, REMARK_SAME_FORMAT, "its palette is converted to RGB");
    else if (png->bits < 8)
        document_remark(document, REMARK_SAME_FORMAT, "its %d-bit pixels get 8 bits", png->bits);
    return true;
}

static bool keep_chunk(Document *document, PngChunk chunk, guint64 offset, guint64 size,
                       GError **error)
{
    PngFile *png = document->own;
    if (size + CHUNK_COST > png->budget)
        return fail(error, "it is too large: its chunks take more than %d MB",
                    DOCUMENT_MAX_METADATA / 1000000);
    png->budget -= size + CHUNK_COST;
    chunk.data = stream_bytes(document->file, offset, size);
    if (!chunk.data)
        return fail(error, STREAM_CUT_SHORT);
    uLong sum = crc32(0, (const guint8 *)chunk.name, 4);
    if (size)
        sum = crc32(sum, g_bytes_get_data(chunk.data, NULL), (uInt)size);
    if (sum != stream_number(document->file, offset + size, 4, true)) {
        document_remark(document, REMARK_ALWAYS, "its chunk %s is damaged, and is not kept",
                        chunk.name);
        g_bytes_unref(chunk.data);
        return true;
    }
    interpret(document, &chunk, &document_page(document, 0)->metadata);
    g_array_append_val(png->chunks, chunk);
    return true;
}

static bool read_chunks(Document *document, GError **error)
{
    Stream *file = document->file;
    PngFile *png = document->own;
    PngChunk chunk = {0};
    guint64 frames = 0;
    for (png->end = strlen(SIGNATURE); strcmp(chunk.name, "IEND") != 0;) {
        const guint64 size = stream_number(file, png->end, 4, true), data = png->end + 8;
        if (!stream_read(file, png->end + 4, chunk.name, 4) || !stream_holds(file, data, size + 4))
            return fail(error, STREAM_CUT_SHORT);
        png->end = data + size + 4;
        for (int i = 0; i < 4; i++)
            if (!g_ascii_isalpha(chunk.name[i]))
                return fail(error, "the file is damaged: a chunk has no name");
        chunk.after_pixels |= is_one_of(chunk.name, "IDAT");
        if (is_one_of(chunk.name, "acTL"))
            frames = stream_number(file, data, 4, true);
        if (frames > 1 || is_one_of(chunk.name, "fdAT"))
            return document_refuse_animation(frames > 1 ? frames : 0, error);
        if (is_one_of(chunk.name, "PLTE") && !png->palette && size <= 3 * 256)
            png->palette = stream_bytes(file, data, size);
        if (g_ascii_islower(chunk.name[0]) && !keep_chunk(document, chunk, data, size, error))
            return false;
    }
    return true;
}

static bool has_chunk(const PngFile *png, const char *name)
{
    for (guint i = 0; i < png->chunks->len; i++) {
        const PngChunk *chunk = &g_array_index(png->chunks, PngChunk, i);
        if (!chunk->after_pixels && strcmp(chunk->name, name) == 0)
            return true;
    }
    return false;
}

static void chunk_clear(void *data)
{
    PngChunk *chunk = data;
    g_bytes_unref(chunk->data);
    g_clear_pointer(&chunk->decoded, g_bytes_unref);
}

static bool png_file_open(Document *document, GError **error)
{
    PngFile *png = document->own = g_new0(PngFile, 1);
    png->chunks = g_array_new(FALSE, FALSE, sizeof(PngChunk));
    g_array_set_clear_func(png->chunks, chunk_clear);
    png->budget = DOCUMENT_MAX_METADATA;
    if (!read_header(document, error) || !read_chunks(document, error))
        return false;
    Page *page = document_page(document, 0);
    if (has_chunk(png, "tRNS") && !page->layout.alpha)
        page->layout.alpha = page->layout.bands++;
    if (has_chunk(png, "sRGB"))
        page->metadata.gamma = page->metadata.chromaticities[0] = 0;
    page->orientation = metadata_interpret_exif(&page->metadata);
    if (png->end < document->file->size)
        document_remark(document, REMARK_CONVERTED, "what follows the picture is not kept");
    return true;
}

static void png_file_close(void *own)
{
    PngFile *png = own;
    g_array_unref(png->chunks);
    g_clear_pointer(&png->palette, g_bytes_unref);
    g_free(png);
}

void png_client_fail(png_structp png, png_const_charp message)
{
    PngClient *client = png_get_error_ptr(png);
    g_strlcpy(client->complaint, message, sizeof client->complaint);
    png_longjmp(png, 1);
}

void png_client_ignore(G_GNUC_UNUSED png_structp png, G_GNUC_UNUSED png_const_charp message)
{
}

/* libpng only warns if the checksum of the pixels is found after the last row. */
static void on_warning(png_structp png, png_const_charp message)
{
    if (strstr(message, "IDAT") && strstr(message, "check"))
        png_client_fail(png, message);
}

static void read_bytes(png_structp png, png_bytep data, size_t size)
{
    PngClient *client = png_get_io_ptr(png);
    if (!stream_read(client->stream, client->position, data, size))
        png_error(png, "it ends early");
    client->position += size;
}

static bool decode(png_structp png, png_infop info, Raster *raster)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    const Layout *layout = &raster->layout;
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    png_set_expand(png);
    if (layout->alpha)
        png_set_add_alpha(png, G_MAXUINT16, PNG_FILLER_AFTER); /* should tRNS be void */
    if (G_BYTE_ORDER == G_LITTLE_ENDIAN)
        png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (png_get_rowbytes(png, info) != layout_row_size(layout))
        png_error(png, "its chunks contradict each other");
    for (int pass = 0; pass < passes; pass++) {
        for (int y = 0; y < layout->height; y++) {
            if (!raster_goes_on(raster))
                return false;
            png_read_row(png, raster_edit_row(raster, y), NULL);
        }
    }
    png_read_end(png, NULL);
    return true;
}

static bool png_file_read(Document *document, G_GNUC_UNUSED guint page, Raster *raster,
                          GError **error)
{
    PngClient client = {document->file, .complaint = "there is not enough memory"};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, &client, png_client_fail, on_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &client, read_bytes);
    const bool whole = info && decode(png, info, raster);
    png_destroy_read_struct(&png, &info, NULL);
    return whole || fail(error, "the file is damaged: %s", client.complaint);
}

const Codec png_codec = {
    "PNG",          png_file_open,      png_file_close,    png_file_read,
    png_file_write, .picture_bits = 16, .has_alpha = true, .has_metadata = true,
};
