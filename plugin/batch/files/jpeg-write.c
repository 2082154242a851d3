#include <math.h>
#include <string.h>

#include "batch/files/jpeg-file.h"
#include "batch/files/reshape.h"

#define MAX_MARKER 65533 /* bytes of data */
#define JFIF_SIZE 9      /* without the identifier and a thumbnail */

#define WRITE_MARKER(output, code, identifier, content)                                            \
    write_marker(output, code, identifier, sizeof(identifier), content)

/* False if it is too large. */
static bool write_marker(Stream *output, int code, const void *head, size_t head_size,
                         GBytes *content)
{
    const size_t size = head_size + g_bytes_get_size(content);
    if (size > MAX_MARKER)
        return false;
    stream_append_number(output, 0xff00 | code, 2, true);
    stream_append_number(output, size + 2, 2, true);
    stream_append(output, head, head_size);
    stream_append_bytes(output, content);
    return true;
}

static GBytes *part_of(GBytes *bytes, size_t index, size_t size)
{
    return g_bytes_new_from_bytes(bytes, index * size,
                                  MIN(size, g_bytes_get_size(bytes) - index * size));
}

static void write_photoshop(Stream *output, GBytes *resources)
{
    const size_t room = MAX_MARKER - sizeof JPEG_PHOTOSHOP;
    for (size_t i = 0; resources && i * room < g_bytes_get_size(resources); i++) {
        g_autoptr(GBytes) part = part_of(resources, i, room);
        WRITE_MARKER(output, MARKER_PHOTOSHOP, JPEG_PHOTOSHOP, part);
    }
}

static bool write_profile(Stream *output, GBytes *icc)
{
    guint8 head[sizeof JPEG_ICC + 2] = JPEG_ICC;
    const size_t room = MAX_MARKER - sizeof head, count = (g_bytes_get_size(icc) + room - 1) / room;
    for (size_t i = 0; i < count && count <= G_MAXUINT8; i++) {
        g_autoptr(GBytes) part = part_of(icc, i, room);
        head[sizeof JPEG_ICC] = i + 1;
        head[sizeof JPEG_ICC + 1] = count;
        write_marker(output, MARKER_ICC, head, sizeof head, part);
    }
    return count <= G_MAXUINT8;
}

static void write_density(Stream *output, const Metadata *metadata)
{
    const double *given = metadata->resolution;
    const bool relative = metadata->resolution_is_relative;
    const double factor = relative ? (given[0] == given[1] ? 1 : 1000) / given[0] : 1;
    guint8 jfif[JFIF_SIZE] = {1, 1, 0, 0, 1, 0, 1};
    if (MIN(given[0], given[1]) * factor >= 0.5 &&
        MAX(given[0], given[1]) * factor <= G_MAXUINT16) {
        jfif[2] = !relative;
        for (int i = 0; i < 2; i++)
            number_store(jfif + 3 + 2 * i, (guint64)round(given[i] * factor), 2, true);
    }
    g_autoptr(GBytes) content = g_bytes_new(jfif, sizeof jfif);
    WRITE_MARKER(output, MARKER_JFIF, JPEG_JFIF, content);
}

static void write_metadata(const Writing *writing, const Metadata *metadata)
{
    static const char too_large[] = "its %s is too large for a JPEG file, and is not kept";
    Stream *output = writing->output;
    write_density(output, metadata);
    if (metadata->exif && !WRITE_MARKER(output, MARKER_EXIF, JPEG_EXIF, metadata->exif))
        document_remark(writing->source, REMARK_ALWAYS, too_large, "Exif");
    if (metadata->xmp && !WRITE_MARKER(output, MARKER_EXIF, JPEG_XMP, metadata->xmp))
        document_remark(writing->source, REMARK_ALWAYS, too_large, "XMP");
    if (metadata->icc && !write_profile(output, metadata->icc))
        document_remark(writing->source, REMARK_ALWAYS, too_large, "colour profile");
    write_photoshop(output, metadata->photoshop);
    g_autoptr(GBytes) comment =
        metadata->comment ? g_bytes_new(metadata->comment, strlen(metadata->comment)) : NULL;
    if (comment && !write_marker(output, MARKER_COMMENT, NULL, 0, comment))
        document_remark(writing->source, REMARK_ALWAYS, too_large, "comment");
}

/* Without its thumbnail. */
static GBytes *jfif_refreshed(GBytes *old, int turn)
{
    guint8 jfif[JFIF_SIZE] = {0};
    memcpy(jfif, g_bytes_get_data(old, NULL), MIN(g_bytes_get_size(old), JFIF_SIZE - 2));
    if (orientation_transposes(turn)) {
        const guint64 both = number_load(jfif + 3, 4, true);
        number_store(jfif + 3, both << 16 | both >> 16, 4, true);
    }
    return g_bytes_new(jfif, sizeof jfif);
}

static void carry_marker(const Writing *writing, const JpegMarker *marker, Mpf *mpf)
{
    Stream *output = writing->output;
    g_autoptr(GBytes) jfif = JPEG_CONTENT(marker, MARKER_JFIF, JPEG_JFIF);
    g_autoptr(GBytes) thumbnail = JPEG_CONTENT(marker, MARKER_JFIF, JPEG_JFIF_THUMBNAIL);
    g_autoptr(GBytes) exif = JPEG_CONTENT(marker, MARKER_EXIF, JPEG_EXIF);
    g_autoptr(GBytes) xmp = JPEG_CONTENT(marker, MARKER_EXIF, JPEG_XMP);
    g_autoptr(GBytes) fresh = jfif   ? jfif_refreshed(jfif, writing->turn)
                              : exif ? exif_refreshed(exif, writing->turn)
                              : xmp  ? xmp_refreshed(xmp, writing->turn)
                                     : NULL;
    if (fresh) {
        GBytes *old = jfif ? jfif : exif ? exif : xmp;
        write_marker(output, marker->code, g_bytes_get_data(marker->data, NULL),
                     g_bytes_get_size(marker->data) - g_bytes_get_size(old), fresh);
    } else if (!thumbnail) {
        if (!mpf->index) {
            mpf->index = JPEG_CONTENT(marker, MARKER_ICC, JPEG_MPF);
            mpf->old_offset = marker->offset + sizeof JPEG_MPF;
            mpf->new_offset = output->size + 4 + sizeof JPEG_MPF;
        }
        write_marker(output, marker->code, NULL, 0, marker->data);
    }
}

static void carry_markers(const Writing *writing, Mpf *mpf)
{
    const JpegFile *jpeg = writing->source->own;
    GBytes *resources = document_page(writing->source, 0)->metadata.photoshop;
    for (guint i = 0; i < jpeg->markers->len; i++) {
        const JpegMarker *marker = &g_array_index(jpeg->markers, JpegMarker, i);
        g_autoptr(GBytes) photoshop = JPEG_CONTENT(marker, MARKER_PHOTOSHOP, JPEG_PHOTOSHOP);
        if (photoshop) /* All its parts go where the first was. */
            write_photoshop(writing->output, g_steal_pointer(&resources));
        else
            carry_marker(writing, marker, mpf);
    }
}

bool jpeg_file_write(Writing *writing, GError **error)
{
    g_autoptr(Raster) raster = writing->result(writing, 0, error);
    if (!raster)
        return false;
    const JpegFile *jpeg = writing->same_format ? writing->source->own : NULL;
    Mpf mpf = {0};
    stream_append_number(writing->output, 0xff00 | MARKER_SOI, 2, true);
    if (jpeg)
        carry_markers(writing, &mpf);
    else
        write_metadata(writing, &document_page(writing->source, 0)->metadata);
    /* Adobe's marker is carried over, so what it says of the colours must stay true. */
    const bool whole = jpeg_file_encode(writing->output, raster, writing->quality,
                                        jpeg && jpeg->stores_rgb, error);
    if (whole && jpeg)
        mpf_carry_trailer(&mpf, writing, jpeg->end);
    g_clear_pointer(&mpf.index, g_bytes_unref);
    return whole;
}
