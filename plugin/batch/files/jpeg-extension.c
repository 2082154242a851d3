/* Extended XMP: each marker has the packet's digest, its size and the part's offset in it. */
#include <string.h>

#include "batch/files/jpeg-file.h"
#include "batch/files/xmp.h"

#define NOTE "xmpNote:HasExtendedXMP"

constexpr size_t DIGEST_SIZE = 32;
constexpr size_t HEAD_SIZE = DIGEST_SIZE + 8;

static guint64 offset_of(GBytes *part)
{
    return number_load((const char *)g_bytes_get_data(part, NULL) + HEAD_SIZE - 4, 4, true);
}

static int by_offset(const void *a, const void *b)
{
    const guint64 first = offset_of(*(GBytes *const *)a), second = offset_of(*(GBytes *const *)b);
    return (first > second) - (first < second);
}

JpegExtension jpeg_extension_read(const JpegFile *jpeg, GBytes *xmp)
{
    JpegExtension extension = {};
    g_autoptr(Xml) xml = xml_parse(xmp);
    const char *noted = xml_text(xml ? xmp_find(xml->root, NOTE) : NULL);
    bool named = strlen(noted) == DIGEST_SIZE;
    g_strlcpy(extension.digest, noted, sizeof extension.digest);
    g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (guint i = 0; i < jpeg->markers->len; i++) {
        g_autoptr(GBytes) part = JPEG_CONTENT(&g_array_index(jpeg->markers, JpegMarker, i),
                                              MARKER_EXIF, JPEG_EXTENDED_XMP);
        if (!part || g_bytes_get_size(part) <= HEAD_SIZE)
            continue;
        if (!named)
            memcpy(extension.digest, g_bytes_get_data(part, NULL), DIGEST_SIZE);
        named = true;
        if (memcmp(extension.digest, g_bytes_get_data(part, NULL), DIGEST_SIZE) == 0)
            g_ptr_array_add(parts, g_steal_pointer(&part));
    }
    g_ptr_array_sort(parts, by_offset);
    g_autoptr(Stream) packet = stream_in_memory(NULL);
    for (guint i = 0; i < parts->len; i++)
        stream_append(packet, (const char *)g_bytes_get_data(parts->pdata[i], NULL) + HEAD_SIZE,
                      g_bytes_get_size(parts->pdata[i]) - HEAD_SIZE);
    extension.packet = packet->size ? stream_bytes(packet, 0, packet->size) : NULL;
    return extension;
}

void jpeg_extension_refresh(JpegExtension *extension, PictureChange *change)
{
    g_autoptr(GBytes) old = extension->packet;
    extension->packet = old ? xmp_refreshed(old, change) : NULL;
    if (!old || g_bytes_equal(old, extension->packet))
        return;
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_MD5, extension->packet);
    for (size_t i = 0; i < DIGEST_SIZE; i++)
        extension->digest[i] = g_ascii_toupper(digest[i]);
    if (g_bytes_get_size(extension->packet) == 0)
        g_clear_pointer(&extension->packet, g_bytes_unref);
}

GBytes *jpeg_extension_noted(const JpegExtension *extension, GBytes *xmp)
{
    g_autoptr(Xml) xml = xml_parse(xmp);
    XmlNode *note = xml ? xmp_find(xml->root, NOTE) : NULL;
    if (!note)
        return g_bytes_ref(xmp);
    xml_set_text(note, extension->digest);
    note->removed = !extension->packet;
    return xml_bytes(xml);
}
