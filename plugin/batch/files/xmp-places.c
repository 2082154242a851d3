/* The properties of XMP that follow a picture which is turned or resized. */
#include <math.h>
#include <string.h>

#include "batch/files/metadata.h"
#include "batch/files/xmp.h"

/* A structure may have its fields in an rdf:Description. */
static XmlNode *field(const XmlNode *structure, const char *local)
{
    XmlNode *found = xml_child(structure, local);
    return found ? found : xml_child(xml_child(structure, "Description"), local);
}

typedef struct {
    XmlNode *nodes[2];
    double values[2];
} Pair;

static bool pair_read(Pair *pair, const XmlNode *structure, const char *across, const char *down)
{
    *pair = (Pair){.nodes = {field(structure, across), field(structure, down)}};
    for (int i = 0; i < 2; i++)
        pair->values[i] = xml_number(pair->nodes[i]);
    return isfinite(pair->values[0]) && isfinite(pair->values[1]);
}

static void pair_write(const Pair *pair, bool whole)
{
    for (int i = 0; i < 2; i++)
        xml_set_number(pair->nodes[i], whole ? round(pair->values[i]) : pair->values[i]);
}

static void move_box(const PictureChange *change, PlaceUnit unit, double corner[2],
                     double extent[2])
{
    double centre[2] = {corner[0] + extent[0] / 2, corner[1] + extent[1] / 2};
    change_point(change, unit, centre);
    change_extent(change, unit, extent);
    for (int i = 0; i < 2; i++)
        corner[i] = centre[i] - extent[i] / 2;
}

/* Of the Metadata Working Group and ACDSee: a centre, and perhaps an extent. */
static bool follow_area(XmlNode *area, const PictureChange *change)
{
    const PlaceUnit unit =
        strcmp(xml_text(field(area, "unit")), "pixel") == 0 ? PLACE_PIXELS : PLACE_RELATIVE;
    Pair centre, extent;
    if (!pair_read(&centre, area, "x", "y"))
        return false;
    change_point(change, unit, centre.values);
    pair_write(&centre, false);
    if (pair_read(&extent, area, "w", "h")) {
        change_extent(change, unit, extent.values);
        pair_write(&extent, false);
    }
    return true;
}

/* Microsoft's: left, top, width and height in one text. */
static bool follow_rectangle(XmlNode *rectangle, const PictureChange *change)
{
    double box[4];
    if (xml_numbers(rectangle, box, 4) != 4)
        return false;
    move_box(change, PLACE_RELATIVE, box, box + 2);
    xml_set_numbers(rectangle, box, 4, ", ");
    return true;
}

/* IPTC's: a rectangle by its corner, a circle by its centre, or the vertices of a polygon. */
static bool follow_boundary(XmlNode *shape, PlaceUnit unit, const PictureChange *change)
{
    Pair point, extent;
    if (!pair_read(&point, shape, "rbX", "rbY")) {
        bool done = !point.nodes[0] && !point.nodes[1];
        for (guint i = 0; done && i < shape->children->len; i++)
            done = follow_boundary(xml_child_at(shape, i), unit, change);
        return done;
    }
    if (pair_read(&extent, shape, "rbW", "rbH")) {
        move_box(change, unit, point.values, extent.values);
        pair_write(&extent, unit == PLACE_PIXELS);
    } else {
        change_point(change, unit, point.values);
    }
    pair_write(&point, unit == PLACE_PIXELS);
    XmlNode *radius = field(shape, "rbRx"); /* If relative, it is so to the width. */
    const double pixels = xml_number(radius) * change->to[0];
    if (isfinite(pixels))
        xml_set_number(radius, unit == PLACE_PIXELS ? round(pixels / change->from[0])
                                                    : pixels / change_side(change, 0));
    return true;
}

static bool follow_regions(XmlNode *node, const PictureChange *change)
{
    Pair size;
    if (xml_is(node, "Area") || xml_is(node, "DLYArea") || xml_is(node, "ALGArea"))
        return follow_area(node, change);
    if (xml_is(node, "Rectangle"))
        return follow_rectangle(node, change);
    if (xml_is(node, "RegionBoundary"))
        return follow_boundary(
            node, strcmp(xml_text(field(node, "rbUnit")), "pixel") ? PLACE_RELATIVE : PLACE_PIXELS,
            change);
    if (xml_is(node, "AppliedToDimensions") && pair_read(&size, node, "w", "h")) {
        change_extent(change, PLACE_PIXELS, size.values);
        pair_write(&size, true);
    }
    bool done = true;
    for (guint i = 0; done && i < node->children->len; i++)
        done = follow_regions(xml_child_at(node, i), change);
    return done;
}

static bool follow_subject(XmlNode *property, const PictureChange *change)
{
    double area[4];
    const XmlNode *list = xml_child(property, "Seq");
    int count = list ? (int)list->children->len : xml_numbers(property, area, 4);
    for (int i = 0; list && i < MIN(count, 4); i++)
        area[i] = xml_number(xml_child_at(list, i));
    if (!subject_area_follow(area, count, change))
        return false;
    if (!list)
        xml_set_numbers(property, area, count, " ");
    for (int i = 0; list && i < count; i++)
        xml_set_number(xml_child_at(list, i), area[i]);
    return true;
}

static bool follow_panorama(XmlNode *property, const PictureChange *change)
{
    const char *name = property->local;
    const bool across = strstr(name, "Width") || strstr(name, "Left");
    const bool down = strstr(name, "Height") || strstr(name, "Top");
    const double pixels = xml_number(property);
    if ((across || down) && isfinite(pixels))
        xml_set_number(property, round(pixels * change_factor(change, down)));
    return true;
}

static double rational_of(const XmlNode *node)
{
    char *end = NULL;
    const double above = g_ascii_strtod(xml_text(node), &end);
    return *end == '/' ? above / g_ascii_strtod(end + 1, NULL) : above;
}

/* The one across sets both, as a turn may exchange them. */
static bool follow_resolution(XmlNode *property, const PictureChange *change)
{
    g_autofree char *name = g_strdup(property->local);
    char *axis = name + strlen(name) - strlen("XResolution");
    const bool down = *axis == 'Y';
    *axis = down ? 'X' : 'Y';
    XmlNode *nodes[2] = {property, xml_child(property->parent, name)};
    if (!nodes[1] || down)
        return nodes[1] != NULL;
    double values[2] = {rational_of(nodes[0]), rational_of(nodes[1])};
    change_extent(change, PLACE_PIXELS, values);
    for (int i = 0; i < 2; i++) {
        guint64 parts[2];
        if (!rational_from(values[i], parts)) {
            nodes[1]->removed = true;
            return false;
        }
        g_autofree char *text = g_strdup_printf("%u/%u", (guint)parts[0], (guint)parts[1]);
        xml_set_text(nodes[i], text);
    }
    return true;
}

static bool follow_size(XmlNode *property, const PictureChange *change)
{
    if (g_str_has_suffix(property->local, "Resolution"))
        return follow_resolution(property, change);
    const bool down = xml_is(property, "ImageLength") || xml_is(property, "PixelYDimension");
    if (!xml_is(property, "Orientation"))
        xml_set_number(property, change_side(change, down));
    else if (change->turn > 1)
        xml_set_number(property, ORIENTATION_TOPLEFT);
    return true;
}

bool xmp_follow(XmlNode *property, Carried thing, const PictureChange *change)
{
    switch (thing) {
    case CARRIED_REGIONS:
        return follow_regions(property, change);
    case CARRIED_SUBJECT:
        return follow_subject(property, change);
    case CARRIED_PANORAMA:
        return change->turn <= 1 && follow_panorama(property, change);
    case CARRIED_SIZES:
        return follow_size(property, change);
    default:
        return false;
    }
}
