#include <math.h>
#include <string.h>

#include "batch/files/embedded.h"
#include "batch/files/jpeg-file.h"
#include "batch/files/xmp.h"

#define MAX_MARKER 65533 /* bytes of data */
#define JFIF_SIZE 9      /* without the identifier and a thumbnail */

#define WRITE_MARKER(output, code, identifier, content)                                            \
    write_marker(output, code, identifier, sizeof(identifier), content)

static const char too_large[] = "its %s is too large for a JPEG file, and is not kept";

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

/* What is carried over from a JPEG file. */
typedef struct {
    Writing *writing;
    Mpf mpf;
    Trailer trailer;
    JpegExtension extension;
    GBytes *resources; /* Photoshop's, until they are written; not owned */
    bool has_extension_written, keeps_trailer;
    bool in_picture; /* an earlier marker has ended in the middle of one */
} Carrying;

static void carrying_clear(Carrying *carrying)
{
    g_clear_pointer(&carrying->mpf.index, g_bytes_unref);
    g_clear_pointer(&carrying->extension.packet, g_bytes_unref);
    trailer_clear(&carrying->trailer);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Carrying, carrying_clear)

/* Without its thumbnail. */
static void carry_density(const Writing *writing, GBytes *old)
{
    if (change_resizes(&writing->change)) {
        write_density(writing->output, &document_page(writing->source, 0)->metadata);
        return;
    }
    guint8 jfif[JFIF_SIZE] = {};
    memcpy(jfif, g_bytes_get_data(old, NULL), MIN(g_bytes_get_size(old), JFIF_SIZE - 2));
    if (change_transposes(&writing->change)) {
        const guint64 both = number_load(jfif + 3, 4, true);
        number_store(jfif + 3, both << 16 | both >> 16, 4, true);
    }
    g_autoptr(GBytes) content = g_bytes_new(jfif, sizeof jfif);
    WRITE_MARKER(writing->output, MARKER_JFIF, JPEG_JFIF, content);
}

static void write_extension(Stream *output, const JpegExtension *extension)
{
    guint8 head[sizeof JPEG_EXTENDED_XMP + 40] = JPEG_EXTENDED_XMP;
    const size_t room = MAX_MARKER - sizeof head;
    const size_t size = extension->packet ? g_bytes_get_size(extension->packet) : 0;
    memcpy(head + sizeof JPEG_EXTENDED_XMP, extension->digest, 32);
    number_store(head + sizeof head - 8, size, 4, true);
    for (size_t i = 0; i * room < size; i++) {
        g_autoptr(GBytes) part = part_of(extension->packet, i, room);
        number_store(head + sizeof head - 4, i * room, 4, true);
        write_marker(output, MARKER_EXIF, head, sizeof head, part);
    }
}

/* False if the marker holds no metadata that is known here. */
static bool carry_metadata(Carrying *carrying, const JpegMarker *marker)
{
    Writing *writing = carrying->writing;
    Stream *output = writing->output;
    g_autoptr(GBytes) jfif = JPEG_CONTENT(marker, MARKER_JFIF, JPEG_JFIF);
    g_autoptr(GBytes) exif = JPEG_CONTENT(marker, MARKER_EXIF, JPEG_EXIF);
    g_autoptr(GBytes) xmp = JPEG_CONTENT(marker, MARKER_EXIF, JPEG_XMP);
    g_autoptr(GBytes) extended = JPEG_CONTENT(marker, MARKER_EXIF, JPEG_EXTENDED_XMP);
    g_autoptr(GBytes) photoshop = JPEG_CONTENT(marker, MARKER_PHOTOSHOP, JPEG_PHOTOSHOP);
    g_autoptr(Ifd) tags = exif_parse(exif); /* Long Exif goes on in markers without a header. */
    if (jfif) {
        carry_density(writing, jfif);
    } else if (tags) {
        g_autoptr(GBytes) fresh = exif_refreshed(exif, &writing->change);
        carrying->in_picture = embedded_goes_on(exif);
        if (!WRITE_MARKER(output, MARKER_EXIF, JPEG_EXIF, fresh))
            document_remark(writing->source, REMARK_ALWAYS, too_large, "Exif");
    } else if (xmp) {
        g_autoptr(GBytes) fresh = xmp_refreshed(xmp, &writing->change);
        g_autoptr(GBytes) noted = jpeg_extension_noted(&carrying->extension, fresh);
        if (g_bytes_get_size(noted) && !WRITE_MARKER(output, MARKER_EXIF, JPEG_XMP, noted))
            document_remark(writing->source, REMARK_ALWAYS, too_large, "XMP");
    } else if (extended && !carrying->has_extension_written) {
        write_extension(output, &carrying->extension); /* All parts go where the first was. */
        carrying->has_extension_written = true;
    } else if (photoshop) {
        write_photoshop(output, g_steal_pointer(&carrying->resources));
    }
    return jfif || tags || xmp || extended || photoshop;
}

static Carried listed_as(const JpegMarker *marker)
{
    const int longest = 40;
    const size_t size = MIN(g_bytes_get_size(marker->data), (size_t)longest);
    g_autofree char *name =
        g_strdup_printf("APP%d:%.*s", marker->code - MARKER_JFIF, (int)size,
                        size ? (const char *)g_bytes_get_data(marker->data, NULL) : "");
    return carried_find(CARRIER_JPEG, name);
}

/* A preview may span markers, of which only the first shows what it is. */
static Carried classify(Carrying *carrying, const JpegMarker *marker)
{
    g_autoptr(GBytes) icc = JPEG_CONTENT(marker, MARKER_ICC, JPEG_ICC);
    g_autoptr(GBytes) adobe =
        marker->code == MARKER_ADOBE ? bytes_after(marker->data, "Adobe", 5) : NULL;
    const Carried listed = listed_as(marker);
    if (listed || icc || adobe)
        return listed;
    size_t size = 0;
    const void *data = g_bytes_get_data(marker->data, &size);
    if (carrying->in_picture && marker->code != MARKER_COMMENT) {
        carrying->in_picture = !bytes_contain(data, size, "\xff\xd9");
        return CARRIED_PREVIEWS;
    }
    if (!embedded_in(data, size))
        return marker->code == MARKER_COMMENT ? CARRIED_NONE : CARRIED_UNKNOWN;
    carrying->in_picture = embedded_goes_on(marker->data);
    return CARRIED_PREVIEWS;
}

static void carry_marker(Carrying *carrying, const JpegMarker *marker)
{
    Writing *writing = carrying->writing;
    g_autoptr(GBytes) index = JPEG_CONTENT(marker, MARKER_ICC, JPEG_MPF);
    if (index && marker->offset + sizeof JPEG_MPF == carrying->mpf.old_offset)
        carrying->mpf.new_offset = writing->output->size + 4 + sizeof JPEG_MPF;
    if (index ? carrying->keeps_trailer
              : !carry_metadata(carrying, marker) &&
                    carried_stays(&writing->change, classify(carrying, marker)))
        write_marker(writing->output, marker->code, NULL, 0, marker->data);
}

/* Before the pixels, as what lies over them keeps them from being turned. */
static void survey(Carrying *carrying)
{
    Document *source = carrying->writing->source;
    const JpegFile *jpeg = source->own;
    Page *page = document_page(source, 0);
    carrying->mpf = mpf_find(jpeg);
    carrying->extension = jpeg_extension_read(jpeg, page->metadata.xmp);
    carrying->trailer = trailer_new(source->file, jpeg->end);
    mpf_list(&carrying->mpf, &carrying->trailer);
    trailer_survey(&carrying->trailer, page->layout.colours);
    page->keeps_orientation |=
        carrying->trailer.has_companions ||
        metadata_holds_orientation(&(Metadata){.xmp = carrying->extension.packet});
    for (guint i = 0; i < jpeg->markers->len; i++)
        page->keeps_orientation |=
            carried_holds(listed_as(&g_array_index(jpeg->markers, JpegMarker, i)));
}

static void carry_markers(Carrying *carrying)
{
    Writing *writing = carrying->writing;
    const JpegFile *jpeg = writing->source->own;
    carrying->resources = document_page(writing->source, 0)->metadata.photoshop;
    carrying->keeps_trailer = trailer_stays(&carrying->trailer, &writing->change);
    jpeg_extension_refresh(&carrying->extension, &writing->change);
    for (guint i = 0; i < jpeg->markers->len; i++)
        carry_marker(carrying, &g_array_index(jpeg->markers, JpegMarker, i));
}

bool jpeg_file_write(Writing *writing, GError **error)
{
    const JpegFile *jpeg = writing->same_format ? writing->source->own : NULL;
    g_auto(Carrying) carrying = {.writing = writing};
    if (jpeg)
        survey(&carrying);
    g_autoptr(Raster) raster = writing->result(writing, 0, error);
    if (!raster)
        return false;
    stream_append_number(writing->output, 0xff00 | MARKER_SOI, 2, true);
    if (jpeg)
        carry_markers(&carrying);
    else
        write_metadata(writing, &document_page(writing->source, 0)->metadata);
    /* Adobe's marker is carried over, so what it says of the colours must stay true. */
    const bool whole = jpeg_file_encode(writing->output, raster, writing->quality,
                                        jpeg && jpeg->stores_rgb, error);
    if (whole && carrying.keeps_trailer)
        mpf_carry_trailer(&carrying.mpf, writing, &carrying.trailer);
    return whole;
}
