/* Photoshop's image resources: "8BIM", a number, a name, a size and the data, with the name and
 * the data padded to even lengths. */
#include "batch/files/metadata.h"

enum {
    RESOLUTION = 1005,
    IPTC = 1028,
    OLD_THUMBNAIL = 1033,
    THUMBNAIL = 1036
};

typedef struct {
    int number;
    guint64 data, size, end;
} Resource;

static bool resource_at(Stream *stream, guint64 offset, Resource *resource)
{
    const guint64 name = (stream_number(stream, offset + 6, 1, true) + 2) / 2 * 2;
    resource->number = (int)stream_number(stream, offset + 4, 2, true);
    resource->size = stream_number(stream, offset + 6 + name, 4, true);
    resource->data = offset + 10 + name;
    resource->end = MIN(resource->data + (resource->size + 1) / 2 * 2, stream->size);
    return stream_has_text(stream, offset, "8BIM") &&
           stream_holds(stream, resource->data, resource->size);
}

static GBytes *without(GBytes *resources, int number, int other)
{
    g_autoptr(Stream) from = stream_in_memory(resources), to = stream_in_memory(NULL);
    guint64 offset = 0;
    for (Resource each; resource_at(from, offset, &each); offset = each.end)
        if (each.number != number && each.number != other)
            stream_append(to, from->memory->data + offset, each.end - offset);
    stream_copy(to, from, offset, from->size - offset);
    return stream_bytes(to, 0, to->size);
}

GBytes *photoshop_refreshed(GBytes *resources)
{
    return without(resources, THUMBNAIL, OLD_THUMBNAIL);
}

GBytes *photoshop_resized(GBytes *resources)
{
    return without(resources, RESOLUTION, RESOLUTION);
}

GBytes *photoshop_iptc(GBytes *resources)
{
    g_autoptr(Stream) stream = stream_in_memory(resources);
    for (Resource each = {0}; resource_at(stream, each.end, &each);)
        if (each.number == IPTC)
            return stream_bytes(stream, each.data, each.size);
    return NULL;
}

GBytes *photoshop_with_iptc(GBytes *resources, GBytes *iptc)
{
    g_autoptr(GBytes) present = photoshop_iptc(resources);
    if (present)
        return g_bytes_ref(resources);
    g_autoptr(Stream) stream = stream_in_memory(NULL);
    stream_append(stream, "8BIM", 4);
    stream_append_number(stream, IPTC, 2, true);
    stream_append_number(stream, 0, 2, true);
    stream_append_number(stream, g_bytes_get_size(iptc), 4, true);
    stream_append_bytes(stream, iptc);
    stream_pad(stream, 2, 0);
    if (resources)
        stream_append_bytes(stream, resources);
    return stream_bytes(stream, 0, stream->size);
}
