#include "batch/files/descriptions.h"

#include <string.h>

#include "batch/files/embedded.h"
#include "batch/files/xml.h"

constexpr int MAX_AXES = 32; /* as in NumPy */

static bool is_imagej(const char *text)
{
    return g_str_has_prefix(text, "ImageJ=");
}

static bool is_ome(const char *text)
{
    return strstr(text, "<OME") || strstr(text, ":OME");
}

bool description_fixes_bands(const char *text)
{
    return text && (is_imagej(text) || is_ome(text));
}

/* These give NULL if the description cannot be made true. */

static char *imagej_refreshed(const char *text, PictureChange *change)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", 0);
    GString *fresh = g_string_new(lines[0]);
    for (char **line = lines + 1; *line; line++) {
        if ((g_str_has_prefix(*line, "min=") || g_str_has_prefix(*line, "max=")) &&
            !carried_stays(change, CARRIED_STATISTICS))
            continue;
        const int axis = **line - 'x';
        char digits[G_ASCII_DTOSTR_BUF_SIZE];
        if ((axis == 0 || axis == 1) && g_str_has_prefix(*line + 1, "origin=") &&
            change_resizes(change))
            g_string_append_printf(fresh, "\n%corigin=%s", **line,
                                   g_ascii_dtostr(digits, sizeof digits,
                                                  g_ascii_strtod(strchr(*line, '=') + 1, NULL) *
                                                      change_factor(change, axis)));
        else
            g_string_append_printf(fresh, "\n%s", *line);
    }
    return g_string_free(fresh, FALSE);
}

/* A plane says in which file it is, by that file's name and UUID. */
static void ome_rename(XmlNode *uuid, const XmlNode *root, const PictureChange *change)
{
    XmlNode *name = xml_child(uuid, "FileName");
    const char *own = xml_text(xml_child(root, "UUID"));
    const bool is_this_file =
        (*own && strstr(xml_text(uuid), own)) || g_strcmp0(xml_text(name), change->names[0]) == 0;
    if (!is_this_file)
        return;
    if (change->names[1] && g_utf8_validate(change->names[1], -1, NULL))
        xml_set_text(name, change->names[1]);
    else
        uuid->removed = true;
}

static bool ome_resize(const XmlNode *pixels, const PictureChange *change)
{
    for (int axis = 0; axis < 2; axis++) {
        XmlNode *side = xml_child(pixels, axis ? "SizeY" : "SizeX");
        XmlNode *step = xml_child(pixels, axis ? "PhysicalSizeY" : "PhysicalSizeX");
        if (xml_number(side) != change->from[axis])
            return false;
        xml_set_number(side, change->to[axis]);
        xml_set_number(step, xml_number(step) / change_factor(change, axis));
    }
    return true;
}

static bool ome_refresh(XmlNode *node, const XmlNode *root, PictureChange *change)
{
    if (xml_is(node, "ROI") || xml_is(node, "ROIRef"))
        node->removed = !carried_stays(change, CARRIED_MARKS);
    else if (xml_is(node, "Thumbnail") || embedded_in(node->value->str, node->value->len))
        node->removed = !carried_stays(change, CARRIED_PREVIEWS);
    else if (xml_is(node, "UUID") && !node->is_attribute)
        ome_rename(node, root, change);
    /* Then the description is in another file, which names the input. */
    if (xml_is(node, "BinaryOnly") &&
        (change_resizes(change) || g_strcmp0(change->names[0], change->names[1]) != 0))
        return false;
    bool done = !xml_is(node, "Pixels") || !change_resizes(change) || ome_resize(node, change);
    for (guint i = 0; done && i < node->children->len; i++)
        done = ome_refresh(xml_child_at(node, i), root, change);
    return done;
}

static char *ome_refreshed(const char *text, PictureChange *change)
{
    g_autoptr(GBytes) bytes = g_bytes_new(text, strlen(text));
    g_autoptr(Xml) xml = xml_parse(bytes);
    if (!xml)
        return change_resizes(change) ? NULL : g_strdup(text);
    if (change->bands[0] != change->bands[1] || !ome_refresh(xml->root, xml->root, change))
        return NULL;
    g_autoptr(GBytes) fresh = xml_bytes(xml);
    return g_strndup(g_bytes_get_data(fresh, NULL), g_bytes_get_size(fresh));
}

/* The shape is that of an array, in which a page's height and width stand together. */
static char *shape_refreshed(const char *text, const PictureChange *change)
{
    const bool has_new_band = change->bands[0] != change->bands[1];
    if (!has_new_band && !change_is_affine(change))
        return g_strdup(text);
    const char *start = strchr(text, '['), *end = start ? strchr(start, ']') : NULL;
    if (!end)
        return NULL;
    g_autoptr(XmlNode) list = xml_node_new(NULL, "shape");
    g_string_append_len(list->value, start + 1, end - start - 1);
    double shape[MAX_AXES + 1];
    int count = xml_numbers(list, shape, MAX_AXES);
    const bool interleaved = count > 2 && shape[count - 1] == change->bands[0] &&
                             shape[count - 2] == change->from[0] &&
                             shape[count - 3] == change->from[1];
    const int at = count - 2 - interleaved;
    if (at < 0 || shape[at] != change->from[1] || shape[at + 1] != change->from[0] ||
        (has_new_band && !interleaved && (change->bands[0] > 1 || strstr(text, "\"axes\""))))
        return NULL;
    shape[at] = change_side(change, 1);
    shape[at + 1] = change_side(change, 0);
    if (has_new_band) {
        shape[at + 2] = change->bands[1];
        count = at + 3;
    }
    xml_set_numbers(list, shape, count, ", ");
    return g_strdup_printf("%.*s%s%s", (int)(start + 1 - text), text, xml_text(list), end);
}

GBytes *description_refreshed(GBytes *value, PictureChange *change)
{
    g_autofree char *text = g_strndup(g_bytes_get_data(value, NULL), g_bytes_get_size(value));
    const bool is_shape = text && g_str_has_prefix(text, "{\"shape\"");
    const bool is_aperio = text && g_str_has_prefix(text, "Aperio ");
    if (!description_fixes_bands(text) && !is_shape && !(is_aperio && change_resizes(change)))
        return g_bytes_ref(value);
    g_autofree char *fresh = !change->same_format || is_aperio ? NULL
                             : is_shape                        ? shape_refreshed(text, change)
                             : is_imagej(text)                 ? imagej_refreshed(text, change)
                                                               : ome_refreshed(text, change);
    /* A bare shape tells nothing that the file does not. */
    if (!fresh && (!is_shape || strchr(text, ':') != strrchr(text, ':')))
        carried_give_up(change, CARRIED_DESCRIPTIONS);
    if (fresh && strcmp(fresh, text) == 0)
        return g_bytes_ref(value);
    return fresh ? g_bytes_new(fresh, strlen(fresh) + 1) : g_bytes_new("", 1);
}

static Carried imagej_classify(guint64 type)
{
    const guint64 ranges = 0x72616e67, roi = 0x726f6920, overlay = 0x6f766572; /* in ASCII */
    return type == ranges                   ? CARRIED_STATISTICS
           : type == roi || type == overlay ? CARRIED_MARKS
                                            : CARRIED_NONE;
}

/* The data begins with a magic number, and each type with its count of items. The items follow.
 * The other tag has the size of that header, and of each item. */
void imagej_refresh(Ifd *tags, PictureChange *change)
{
    const IfdEntry *sizes = ifd_find(tags, IMAGEJ_TAG_SIZES),
                   *all = ifd_find(tags, IMAGEJ_TAG_DATA);
    if (!sizes || !all)
        return;
    g_autoptr(Stream) old = stream_in_memory(all->value);
    g_autoptr(Stream) header = stream_in_memory(NULL), items = stream_in_memory(NULL);
    g_autoptr(GArray) kept = g_array_new(FALSE, TRUE, sizeof(guint64));
    g_array_set_size(kept, 1);
    const bool big_endian = stream_has_text(old, 0, "IJIJ");
    const guint64 header_size = ifd_number(tags, IMAGEJ_TAG_SIZES, 0, 0);
    if (header_size < 4 || header_size > old->size)
        return;
    stream_copy(header, old, 0, 4);
    for (guint64 at = 4, item = 1, offset = header_size; at + 8 <= header_size; at += 8) {
        const guint64 last = item + stream_number(old, at + 4, 4, big_endian);
        const bool stays =
            carried_stays(change, imagej_classify(stream_number(old, at, 4, big_endian)));
        if (stays)
            stream_copy(header, old, at, 8);
        for (guint64 size; item < last; item++, offset += size) {
            size = ifd_number(tags, IMAGEJ_TAG_SIZES, item, G_MAXUINT64);
            if (!stream_holds(old, offset, size))
                return;
            if (stays) {
                stream_copy(items, old, offset, size);
                g_array_append_val(kept, size);
            }
        }
    }
    if (header->size == header_size)
        return;
    ifd_remove(tags, IMAGEJ_TAG_SIZES);
    ifd_remove(tags, IMAGEJ_TAG_DATA);
    if (kept->len == 1)
        return;
    g_array_index(kept, guint64, 0) = header->size;
    stream_copy(header, items, 0, items->size);
    g_autoptr(GBytes) data = stream_bytes(header, 0, header->size);
    ifd_set_numbers(tags, IMAGEJ_TAG_SIZES, TIFF_LONG, (guint64 *)kept->data, kept->len);
    ifd_set_bytes(tags, IMAGEJ_TAG_DATA, TIFF_BYTE, data);
}
