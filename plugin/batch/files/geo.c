#include "batch/files/geo.h"

#include <string.h>

#include "batch/files/xml.h"

enum {
    TAG_PIXEL_SCALE = 33550,
    TAG_INTERGRAPH_MATRIX = 33920,
    TAG_TIE_POINTS = 33922,
    TAG_MATRIX = 34264,
    TAG_KEYS = 34735,
    TAG_RPC = 50844,
    KEY_RASTER_TYPE = 1025,
    RASTER_PIXEL_IS_POINT = 2,
};

/* The values of a tag, until doubles_store() writes them back. */
typedef struct {
    Ifd *tags;
    int tag;
    double *values;
    size_t count; /* 0 if the tag is absent, or holds no doubles */
} Doubles;

static Doubles doubles_of(Ifd *tags, int tag)
{
    const IfdEntry *entry = ifd_find(tags, tag);
    const size_t count = entry && entry->type == TIFF_DOUBLE ? entry->count : 0;
    const Doubles doubles = {tags, tag, g_new(double, count), count};
    for (size_t i = 0; i < count; i++)
        memcpy(&doubles.values[i], &(guint64){ifd_number(tags, tag, i, 0)}, sizeof(double));
    return doubles;
}

static void doubles_store(Doubles *doubles)
{
    g_autofree guint64 *bits = g_memdup2(doubles->values, doubles->count * sizeof *bits);
    g_free(doubles->values);
    if (doubles->count)
        ifd_set_numbers(doubles->tags, doubles->tag, TIFF_DOUBLE, bits, doubles->count);
}

/* Where the raster's coordinate 0 lies, from the picture's corner. */
static double raster_origin(const Ifd *tags)
{
    const IfdEntry *keys = ifd_find(tags, TAG_KEYS);
    for (guint64 i = 4; keys && i + 4 <= keys->count; i += 4)
        if (ifd_number(tags, TAG_KEYS, i, 0) == KEY_RASTER_TYPE)
            return ifd_number(tags, TAG_KEYS, i + 3, 0) == RASTER_PIXEL_IS_POINT ? 0.5 : 0;
    return 0;
}

/* Each is I, J, K, X, Y, Z. With a scale, many readers count on the first's I and J being 0. */
static void follow_tie_points(Ifd *tags, int axis, double factor, double origin)
{
    Doubles points = doubles_of(tags, TAG_TIE_POINTS);
    Doubles scale = doubles_of(tags, TAG_PIXEL_SCALE);
    const bool is_grid = scale.count >= 2 && points.count == 6;
    for (size_t i = axis; i < points.count / 6 * 6; i += 6) {
        const double place = points.values[i] + origin;
        if (is_grid)
            points.values[i + 3] += (place / factor - place) * scale.values[axis] * (axis ? -1 : 1);
        else
            points.values[i] = place * factor - origin;
    }
    if (scale.count >= 2)
        scale.values[axis] /= factor;
    doubles_store(&points);
    doubles_store(&scale);
}

static void follow_matrix(Ifd *tags, int tag, int axis, double factor, double origin)
{
    Doubles matrix = doubles_of(tags, tag);
    for (double *row = matrix.values; matrix.count >= 16 && row < matrix.values + 16; row += 4) {
        row[3] += row[axis] * (origin / factor - origin);
        row[axis] /= factor;
    }
    doubles_store(&matrix);
}

/* Lines and samples count from the first pixel's centre. */
static void follow_rpc(Ifd *tags, int axis, double factor)
{
    const int offset = axis ? 2 : 3, scale = offset + 5;
    Doubles rpc = doubles_of(tags, TAG_RPC);
    if (rpc.count > (size_t)scale) {
        rpc.values[offset] = (rpc.values[offset] + 0.5) * factor - 0.5;
        rpc.values[scale] *= factor;
    }
    doubles_store(&rpc);
}

void geotiff_follow(Ifd *tags, PictureChange *change)
{
    for (guint i = tags->entries->len; change->turn > 1 && i-- > 0;) {
        if (carried_find_number(CARRIER_TAG, ifd_entry(tags, i)->tag) == CARRIED_MAP) {
            g_array_remove_index(tags->entries, i);
            carried_give_up(change, CARRIED_MAP);
        }
    }
    const double origin = raster_origin(tags);
    for (int axis = 0; axis < 2; axis++) {
        const double factor = change_factor(change, axis);
        follow_tie_points(tags, axis, factor, origin);
        follow_matrix(tags, TAG_MATRIX, axis, factor, origin);
        follow_matrix(tags, TAG_INTERGRAPH_MATRIX, axis, factor, origin);
        follow_rpc(tags, axis, factor);
    }
}

static bool follow_transform(XmlNode *node, const PictureChange *change)
{
    double old[6];
    if (xml_numbers(node, old, 6) != 6)
        return false;
    const PlaceGrid grid =
        change_grid(change, (PlaceGrid){{old[0], old[3]}, {old[1], old[4]}, {old[2], old[5]}});
    xml_set_numbers(node,
                    (double[]){grid.origin[0], grid.across[0], grid.down[0], grid.origin[1],
                               grid.across[1], grid.down[1]},
                    6, ", ");
    return true;
}

static void follow_control_points(const XmlNode *list, const PictureChange *change)
{
    for (guint i = 0; i < list->children->len; i++) {
        XmlNode *pixel = xml_child(xml_child_at(list, i), "Pixel");
        XmlNode *line = xml_child(xml_child_at(list, i), "Line");
        double point[2] = {xml_number(pixel), xml_number(line)};
        change_point(change, PLACE_PIXELS, point);
        xml_set_number(pixel, point[0]);
        xml_set_number(line, point[1]);
    }
}

static Carried classify(const XmlNode *node)
{
    static const char *const of_places[] = {"RPC", "GEOLOCATION", "xml:ESRI", NULL};
    const char *key = xml_text(xml_child(node, xml_is(node, "MDI") ? "key" : "name"));
    if (xml_is(node, "Histograms") || g_str_has_prefix(key, "STATISTICS_") ||
        g_str_has_suffix(key, "SAMPLEVALUE") || g_str_has_suffix(key, "actual_range"))
        return CARRIED_STATISTICS;
    if (xml_is(node, "GeoTransform") || xml_is(node, "GCPList") || xml_is(node, "SRS") ||
        g_strv_contains(of_places, xml_text(xml_child(node, "domain"))))
        return CARRIED_MAP;
    return CARRIED_NONE;
}

static void refresh_below(XmlNode *parent, PictureChange *change)
{
    for (guint i = 0; i < parent->children->len; i++) {
        XmlNode *node = xml_child_at(parent, i);
        const Carried thing = classify(node);
        const Fate fate = carried_fate(change, thing);
        node->removed = fate == FATE_DROP;
        if (fate == FATE_KEEP) {
            refresh_below(node, change);
        } else if (fate == FATE_FOLLOW && xml_is(node, "GCPList")) {
            follow_control_points(node, change);
        } else if (fate == FATE_FOLLOW && !xml_is(node, "SRS") && !follow_transform(node, change)) {
            node->removed = true;
            carried_give_up(change, thing);
        }
    }
}

GBytes *gdal_refreshed(GBytes *text, PictureChange *change)
{
    g_autoptr(Xml) xml = xml_parse(text);
    if (!xml)
        return carried_stays(change, CARRIED_UNKNOWN) ? g_bytes_ref(text) : g_bytes_new(NULL, 0);
    refresh_below(xml->root, change);
    return xml_bytes(xml);
}

/* Six lines: the steps across and down, and the place of the first pixel's centre. */
GBytes *world_file_refreshed(GBytes *text, PictureChange *change)
{
    const Fate fate = carried_fate(change, CARRIED_MAP);
    if (fate == FATE_KEEP)
        return g_bytes_ref(text);
    g_autoptr(XmlNode) lines = xml_node_new(NULL, "lines");
    g_string_append_len(lines->value, g_bytes_get_data(text, NULL), (gssize)g_bytes_get_size(text));
    g_strdelimit(lines->value->str, ",", '.'); /* Some programs write their locale's comma. */
    double values[6];
    if (fate == FATE_DROP || xml_numbers(lines, values, 6) != 6) {
        carried_give_up(change, CARRIED_MAP);
        return g_bytes_new(NULL, 0);
    }
    PlaceGrid grid = {.across = {values[0], values[1]}, .down = {values[2], values[3]}};
    for (int i = 0; i < 2; i++)
        grid.origin[i] = values[4 + i] - (grid.across[i] + grid.down[i]) / 2;
    grid = change_grid(change, grid);
    for (int i = 0; i < 2; i++) {
        values[i] = grid.across[i];
        values[2 + i] = grid.down[i];
        values[4 + i] = grid.origin[i] + (grid.across[i] + grid.down[i]) / 2;
    }
    xml_set_numbers(lines, values, 6, "\n");
    g_string_append_c(lines->value, '\n');
    return g_bytes_new(lines->value->str, lines->value->len);
}
