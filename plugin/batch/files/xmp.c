#include "batch/files/xmp.h"

#include <string.h>

#include "batch/files/embedded.h"

/* Those of the table's members. Each address lacks its scheme, and what may follow it. */
static const struct {
    const char *prefix, *space;
} namespaces[] = {
    {"acdsee-rs", "ns.acdsee.com/regions"},
    {"avm", "www.communicatingastronomy.org/avm/1.0"},
    {"Container", "ns.google.com/photos/1.0/container"},
    {"crs", "ns.adobe.com/camera-raw-settings/1.0"},
    {"darktable", "darktable.sf.net"},
    {"dc", "purl.org/dc/elements/1.1"},
    {"dcterms", "purl.org/dc/terms"},
    {"Device", "ns.google.com/photos/dd/1.0/device"},
    {"drone-dji", "www.dji.com/drone-dji/1.0"},
    {"exif", "ns.adobe.com/exif/1.0"},
    {"GCamera", "ns.google.com/photos/1.0/camera"},
    {"GDepth", "ns.google.com/photos/1.0/depthmap"},
    {"GFocus", "ns.google.com/photos/1.0/focus"},
    {"GImage", "ns.google.com/photos/1.0/image"},
    {"GPano", "ns.google.com/photos/1.0/panorama"},
    {"hdrgm", "ns.adobe.com/hdr-gain-map/1.0"},
    {"HDRGainMap", "ns.apple.com/HDRGainMap/1.0"},
    {"Iptc4xmpExt", "iptc.org/std/Iptc4xmpExt/2008-02-29"},
    {"LImage", "ns.leiainc.com/photos/1.0/image"},
    {"MP", "ns.microsoft.com/photo/1.2"},
    {"mwg-rs", "www.metadataworkinggroup.com/schemas/regions"},
    {"seal", "ns.seal/2024/1.0"},
    {"tiff", "ns.adobe.com/tiff/1.0"},
    {"xmp", "ns.adobe.com/xap/1.0"},
    {"xmpGImg", "ns.adobe.com/xap/1.0/g/img"},
    {"xmpNote", "ns.adobe.com/xmp/note"},
};

/* With the usual prefix, or with its own if that is not declared. NULL in another namespace. */
static char *usual_name(const XmlNode *node)
{
    if (!node->space)
        return g_strdup(node->name);
    const char *address = strstr(node->space, "://");
    for (size_t i = 0; address && i < G_N_ELEMENTS(namespaces); i++) {
        if (!g_str_has_prefix(address + 3, namespaces[i].space))
            continue;
        const char *rest = address + 3 + strlen(namespaces[i].space);
        if (!rest[strspn(rest, "/#")])
            return g_strconcat(namespaces[i].prefix, ":", node->local, NULL);
    }
    return NULL;
}

XmlNode *xmp_find(XmlNode *node, const char *name)
{
    g_autofree char *own = usual_name(node);
    if (g_strcmp0(own, name) == 0)
        return node;
    XmlNode *found = NULL;
    for (guint i = 0; !found && i < node->children->len; i++)
        found = xmp_find(xml_child_at(node, i), name);
    return found;
}

int xmp_orientation(GBytes *xmp)
{
    g_autoptr(Xml) xml = xml_parse(xmp);
    const double orientation = xml_number(xml ? xmp_find(xml->root, "tiff:Orientation") : NULL);
    return orientation >= 1 && orientation <= 8 ? (int)orientation : 0;
}

static bool stays(XmlNode *property, Carried thing, PictureChange *change)
{
    if (thing == CARRIED_DESCRIPTIONS) /* Extended XMP's digest is for the JPEG writer to renew. */
        return change->same_format &&
               (change->bands[0] == change->bands[1] || xml_is(property, "HasExtendedXMP"));
    if (thing == CARRIED_COMPANIONS && !change->same_format) { /* No other format gets them. */
        carried_give_up(change, thing);
        return false;
    }
    const Fate fate = carried_fate(change, thing);
    if (fate != FATE_FOLLOW)
        return fate == FATE_KEEP;
    if (xmp_follow(property, thing, change))
        return true;
    if (thing != CARRIED_SIZES) /* The file tells those anyway. */
        carried_give_up(change, thing);
    return false;
}

void xmp_refresh(XmlNode *node, PictureChange *change)
{
    for (guint i = 0; i < node->children->len; i++) {
        XmlNode *child = xml_child_at(node, i);
        g_autofree char *name = usual_name(child);
        Carried thing = name ? carried_find(CARRIER_XMP, name) : CARRIED_NONE;
        if (!thing && embedded_in(child->value->str, child->value->len))
            thing = CARRIED_PREVIEWS;
        child->removed |= thing && !stays(child, thing, change);
        if (!child->removed && (!thing || thing == CARRIED_REGIONS)) /* A face may be pictured. */
            xmp_refresh(child, change);
    }
}

GBytes *xmp_refreshed(GBytes *xmp, PictureChange *change)
{
    g_autoptr(Xml) xml = xml_parse(xmp);
    if (xml)
        xmp_refresh(xml->root, change);
    /* What cannot be parsed can only stay or go whole. */
    else if ((embedded_in_bytes(xmp) && !carried_stays(change, CARRIED_PREVIEWS)) ||
             (g_bytes_get_size(xmp) && !carried_stays(change, CARRIED_REGIONS)))
        return g_bytes_new(NULL, 0);
    return xml ? xml_bytes(xml) : g_bytes_ref(xmp);
}
