/* The markers of a JPEG file, and where its first picture ends. */
#include <string.h>

#include "batch/failure.h"
#include "batch/files/jpeg-file.h"

enum {
    FIRST_FRAME = 0xc0,
    HUFFMAN_TABLES = 0xc4,
    ARITHMETIC_TABLES = 0xcc,
    LAST_FRAME = 0xcf,
    LAST_APPLICATION = 0xef,
};

#define MARKER_COST 100 /* what a marker takes in memory beside its data */
#define MAX_ICC_PARTS 256

static bool read_frame(Document *document, guint64 data, GError **error)
{
    Stream *file = document->file;
    const guint64 height = stream_number(file, data + 1, 2, true);
    const guint64 width = stream_number(file, data + 3, 2, true);
    const guint64 components = stream_number(file, data + 5, 1, true);
    if (stream_number(file, data, 1, true) != 8)
        return fail(error, "it is a JPEG file of more than 8 bits, which refit does not read");
    if (!layout_check_size(width, height, components, 1, error))
        return false;
    const Layout layout = layout_plain((int)width, (int)height, (SampleType){SAMPLE_UNSIGNED, 8},
                                       components == 1 ? 1 : 3, false);
    document_add_page(document, &layout);
    document->needs_gimp = document->has_inks = components == 4;
    if (document->needs_gimp)
        document_remark(document, REMARK_PIXELS,
                        "its pixels are CMYK, and do not come back exactly from RGB");
    return true;
}

static bool read_markers(Document *document, GError **error)
{
    Stream *file = document->file;
    JpegFile *jpeg = document->own;
    guint64 held = 0;
    for (int code; (code = jpeg_next_marker(file, &jpeg->end)) != MARKER_END;) {
        const guint64 size = MAX(stream_number(file, jpeg->end, 2, true), 2) - 2;
        const guint64 data = jpeg->end + 2;
        if (!code || !stream_holds(file, data, size))
            return fail(error, STREAM_CUT_SHORT);
        jpeg->end = data + size;
        if (code >= FIRST_FRAME && code <= LAST_FRAME && code != HUFFMAN_TABLES &&
            code != ARITHMETIC_TABLES && !document->pages->len &&
            !read_frame(document, data, error))
            return false;
        if (code != MARKER_COMMENT && (code < MARKER_JFIF || code > LAST_APPLICATION))
            continue;
        held += size + MARKER_COST;
        if (held > DOCUMENT_MAX_METADATA)
            return fail(error, "it is too large: its markers take more than %d MB",
                        DOCUMENT_MAX_METADATA / 1000000);
        const JpegMarker marker = {code, stream_bytes(file, data, size), data};
        if (!marker.data)
            return fail(error, STREAM_CUT_SHORT);
        g_array_append_val(jpeg->markers, marker);
    }
    return document->pages->len || fail(error, "the file is damaged: it holds no picture");
}

static void read_density(GBytes *jfif, Metadata *metadata)
{
    g_autoptr(Stream) stream = stream_in_memory(jfif);
    const guint64 unit = stream_number(stream, 2, 1, true);
    const guint64 across = stream_number(stream, 3, 2, true),
                  down = stream_number(stream, 5, 2, true);
    if (!across || !down || (unit == 0 && across == down))
        return;
    metadata->resolution[0] = (double)across * (unit == 2 ? 2.54 : 1);
    metadata->resolution[1] = (double)down * (unit == 2 ? 2.54 : 1);
    metadata->resolution_is_relative = unit == 0;
}

/* The parts of a profile are numbered, and may come in any order. */
static GBytes *join_profile(const JpegFile *jpeg)
{
    GBytes *parts[MAX_ICC_PARTS] = {0};
    for (guint i = 0; i < jpeg->markers->len; i++) {
        g_autoptr(GBytes) part =
            JPEG_CONTENT(&g_array_index(jpeg->markers, JpegMarker, i), MARKER_ICC, JPEG_ICC);
        const size_t size = part ? g_bytes_get_size(part) : 0;
        const guint8 *data = size > 2 ? g_bytes_get_data(part, NULL) : NULL;
        if (data && !parts[data[0]])
            parts[data[0]] = g_bytes_new_from_bytes(part, 2, size - 2);
    }
    g_autoptr(Stream) profile = stream_in_memory(NULL);
    for (int i = 0; i < MAX_ICC_PARTS; i++) {
        if (parts[i])
            stream_append_bytes(profile, parts[i]);
        g_clear_pointer(&parts[i], g_bytes_unref);
    }
    return profile->size ? stream_bytes(profile, 0, profile->size) : NULL;
}

/* Takes over `content`, which may be NULL, and tells whether it was the first. */
static bool take_first(GBytes **place, GBytes *content)
{
    if (*place)
        g_clear_pointer(&content, g_bytes_unref);
    else
        *place = content;
    return content != NULL;
}

/* Whether the marker is one that every format can do without, or holds in its own way. */
static bool interpret(const JpegMarker *marker, Page *page, Stream *resources)
{
    Metadata *metadata = &page->metadata;
    if (take_first(&metadata->exif, JPEG_CONTENT(marker, MARKER_EXIF, JPEG_EXIF)) ||
        take_first(&metadata->xmp, JPEG_CONTENT(marker, MARKER_EXIF, JPEG_XMP)))
        return true;
    if (marker->code == MARKER_COMMENT && !metadata->comment) {
        metadata->comment =
            g_strndup(g_bytes_get_data(marker->data, NULL), g_bytes_get_size(marker->data));
        return true;
    }
    g_autoptr(GBytes) jfif = JPEG_CONTENT(marker, MARKER_JFIF, JPEG_JFIF);
    g_autoptr(GBytes) photoshop = JPEG_CONTENT(marker, MARKER_PHOTOSHOP, JPEG_PHOTOSHOP);
    g_autoptr(GBytes) icc = JPEG_CONTENT(marker, MARKER_ICC, JPEG_ICC);
    g_autoptr(GBytes) mpf = JPEG_CONTENT(marker, MARKER_ICC, JPEG_MPF);
    if (jfif)
        read_density(jfif, metadata);
    if (photoshop)
        stream_append_bytes(resources, photoshop);
    return photoshop || icc || mpf || marker->code == MARKER_JFIF || marker->code == MARKER_ADOBE;
}

static void marker_clear(void *marker)
{
    g_bytes_unref(((JpegMarker *)marker)->data);
}

static bool jpeg_file_open(Document *document, GError **error)
{
    JpegFile *jpeg = document->own = g_new0(JpegFile, 1);
    jpeg->markers = g_array_new(FALSE, FALSE, sizeof(JpegMarker));
    g_array_set_clear_func(jpeg->markers, marker_clear);
    if (!stream_has_text(document->file, 0, "\xff\xd8"))
        return fail(error, "not a JPEG file, or a damaged one");
    if (!read_markers(document, error))
        return false;

    Page *page = document_page(document, 0);
    g_autoptr(Stream) resources = stream_in_memory(NULL);
    for (guint i = 0; i < jpeg->markers->len; i++) {
        const JpegMarker *marker = &g_array_index(jpeg->markers, JpegMarker, i);
        g_autoptr(GBytes) mpf = JPEG_CONTENT(marker, MARKER_ICC, JPEG_MPF);
        if (mpf &&
            mpf_is_cut_short(mpf, document->file, marker->offset + sizeof JPEG_MPF, jpeg->end))
            return fail(error, STREAM_CUT_SHORT);
        if (interpret(marker, page, resources))
            continue;
        if (marker->code == MARKER_COMMENT)
            document_remark(document, REMARK_CONVERTED, "only its first comment is kept");
        else
            document_remark(document, REMARK_CONVERTED, "its marker APP%d is not kept",
                            marker->code - MARKER_JFIF);
    }
    page->metadata.icc = join_profile(jpeg);
    if (resources->size)
        page->metadata.photoshop = stream_bytes(resources, 0, resources->size);
    page->orientation = metadata_interpret_exif(&page->metadata);
    if (jpeg->end < document->file->size)
        document_remark(document, REMARK_CONVERTED | REMARK_PIXELS,
                        "what follows its first picture, such as further pictures or a video, is "
                        "not kept");
    return true;
}

static void jpeg_file_close(void *own)
{
    g_array_unref(((JpegFile *)own)->markers);
    g_free(own);
}

const Codec jpeg_codec = {
    "JPEG",          jpeg_file_open,    jpeg_file_close,      jpeg_file_decode,
    jpeg_file_write, .picture_bits = 8, .has_metadata = true,
};
