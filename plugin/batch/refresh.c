/* GIMP keeps metadata as a list of Exiv2's keys and texts, which it can give and take as XML. That
 * is edited here, as gexiv2's own interface and soname differ between versions of GIMP. */
#include "batch/refresh.h"

#include <string.h>

#include "batch/files/descriptions.h"
#include "batch/files/embedded.h"
#include "batch/files/xmp.h"

constexpr int MAX_PATH_DEPTH = 32;
/* While it is parsed, a reference that XML forbids begins so. GLib never leaves a DEL as it is. */
#define MARKED_REFERENCE "\x7f#x"

/* NULL if there is no metadata. */
static Xml *list_of(GimpMetadata *metadata)
{
    char *text = metadata ? gimp_metadata_serialize(metadata) : NULL;
    if (!text)
        return NULL;
    /* GLib writes control characters as references, which XML forbids. */
    for (char *at = text; (at = strstr(at, "&#x")); at++)
        if (g_ascii_strtoull(at + 3, NULL, 16) < ' ')
            *at = *MARKED_REFERENCE;
    g_autoptr(GBytes) bytes = g_bytes_new_take(text, strlen(text));
    return xml_parse(bytes);
}

static const char *key_of(const XmlNode *tag)
{
    return xml_text(xml_child(tag, "name"));
}

static XmlNode *find_tag(const Xml *list, const char *key)
{
    for (guint i = 0; list && i < list->root->children->len; i++)
        if (strcmp(key_of(xml_child_at(list->root, i)), key) == 0)
            return xml_child_at(list->root, i);
    return NULL;
}

int refresh_find_turn(const char *path, const Document *document)
{
    if (document && document->pages->len && document->codec->has_metadata)
        return document_page(document, 0)->orientation;
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_autoptr(GimpMetadata) metadata = gimp_metadata_load_from_file(file, NULL);
    g_autoptr(Xml) list = list_of(metadata);
    const XmlNode *exif = find_tag(list, "Exif.Image.Orientation");
    const double orientation = xml_number(exif ? exif : find_tag(list, "Xmp.tiff.Orientation"));
    return orientation >= 1 && orientation <= 8 ? (int)orientation : 1;
}

/* The XMP among the tags, as a tree again. */
typedef struct {
    XmlNode *root;
    GHashTable *nodes;  /* by their keys */
    GHashTable *spaces; /* by their prefixes */
} Tree;

/* A key is as "Xmp.mwg-rs.Regions/mwg-rs:RegionList[1]/mwg-rs:Name". */
static XmlNode *node_for(Tree *tree, const char *key)
{
    XmlNode *node = tree->root;
    const char *start = key + strlen("Xmp.");
    for (int depth = 0; *start && depth < MAX_PATH_DEPTH; depth++) {
        const char *end = start + 1 + strcspn(start + 1, "/[");
        g_autofree char *path = g_strndup(key, end - key);
        XmlNode *child = g_hash_table_lookup(tree->nodes, path);
        if (!child) {
            g_autofree char *name =
                g_strndup(start + (*start == '/'), end - start - (*start == '/'));
            char *separator = strchr(name, depth ? ':' : '.');
            g_autofree char *prefix = g_strndup(name, separator ? separator - name : 0);
            if (separator)
                *separator = ':';
            child = xml_node_new(node, name);
            child->space = g_hash_table_lookup(tree->spaces, prefix);
            g_hash_table_insert(tree->nodes, g_steal_pointer(&path), child);
        }
        node = child;
        start = end;
    }
    return node;
}

static bool is_removed(const XmlNode *node)
{
    return node && (node->removed || is_removed(node->parent));
}

static void refresh_xmp(const XmlNode *list, PictureChange *change)
{
    g_autoptr(XmlNode) root = xml_node_new(NULL, "root");
    g_autoptr(GHashTable) nodes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) spaces = g_hash_table_new(g_str_hash, g_str_equal);
    Tree tree = {root, nodes, spaces};
    g_autoptr(GPtrArray) tags = g_ptr_array_new();
    for (guint i = 0; i < list->children->len; i++) {
        XmlNode *each = xml_child_at(list, i);
        if (xml_is(each, "namespace"))
            g_hash_table_insert(spaces, (char *)xml_text(xml_child(each, "prefix")),
                                (char *)xml_text(xml_child(each, "url")));
        else if (g_str_has_prefix(key_of(each), "Xmp."))
            g_ptr_array_add(tags, each);
    }
    /* Each item of a plain array is a tag with the array's key. */
    for (guint i = 0; i < tags->len; i++) {
        GString *value = node_for(&tree, key_of(tags->pdata[i]))->value;
        g_string_append_printf(value, "%s%s", value->len ? " " : "", xml_text(tags->pdata[i]));
    }
    xmp_refresh(root, change);
    for (guint i = 0; i < tags->len; i++) {
        XmlNode *tag = tags->pdata[i], *node = node_for(&tree, key_of(tag));
        tag->removed = is_removed(node);
        if (node->edited) { /* The first tag takes all, and further ones go. */
            xml_set_text(tag, xml_text(node));
            node->removed = true;
        }
    }
}

/* Exiv2 shows bytes as decimal numbers. */
static bool holds_picture(const XmlNode *tag)
{
    const char *text = xml_text(tag);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (char *end; g_ascii_isdigit(*text); text = end + (*end == ' '))
        g_byte_array_append(bytes, &(guint8){(guint8)g_ascii_strtoull(text, &end, 10)}, 1);
    return *text ? embedded_in(tag->value->str, tag->value->len)
                 : embedded_in(bytes->data, bytes->len);
}

static bool follow_tag(XmlNode *tag, Carried thing, const PictureChange *change)
{
    double area[4];
    const int count = xml_numbers(tag, area, 4);
    if (g_str_has_suffix(key_of(tag), "Dimension")) {
        xml_set_number(tag, change_side(change, g_str_has_suffix(key_of(tag), "YDimension")));
        return true;
    }
    if (thing != CARRIED_SUBJECT || !subject_area_follow(area, count, change))
        return false;
    xml_set_numbers(tag, area, count, " ");
    return true;
}

static bool description_stays(const XmlNode *tag, PictureChange *change)
{
    g_autoptr(GBytes) old = g_bytes_new(tag->value->str, tag->value->len + 1);
    g_autoptr(GBytes) fresh = description_refreshed(old, change);
    return g_bytes_equal(old, fresh);
}

static bool tag_stays(XmlNode *tag, PictureChange *change)
{
    const char *key = key_of(tag);
    Carried thing = carried_find(CARRIER_GIMP, key);
    if (strcmp(key, "Exif.Image.ImageDescription") == 0 && !description_stays(tag, change))
        return false;
    if (!thing && holds_picture(tag))
        thing = g_str_has_prefix(key, "Exif.Image.") ? CARRIED_PREVIEWS : CARRIED_THUMBNAILS;
    const Fate fate = carried_fate(change, thing);
    if (fate != FATE_FOLLOW || follow_tag(tag, thing, change))
        return fate != FATE_DROP;
    if (thing != CARRIED_SIZES) /* The file tells those anyway. */
        carried_give_up(change, thing);
    return false;
}

static void refresh_metadata(GimpImage *image, PictureChange *change)
{
    GimpMetadata *old = gimp_image_get_metadata(image);
    g_autoptr(Xml) list = list_of(old);
    if (old && !list) {
        g_autoptr(GimpMetadata) none = gimp_metadata_new();
        gimp_image_set_metadata(image, none);
        carried_give_up(change, CARRIED_UNKNOWN);
    }
    if (!list)
        return;
    for (guint i = 0; i < list->root->children->len; i++) {
        XmlNode *tag = xml_child_at(list->root, i);
        if (xml_is(tag, "tag") && !g_str_has_prefix(key_of(tag), "Xmp."))
            tag->removed = !tag_stays(tag, change);
    }
    refresh_xmp(list->root, change);
    g_autoptr(GBytes) fresh = xml_bytes(list);
    if (g_bytes_equal(fresh, list->original))
        return;
    g_autofree char *text = g_strndup(g_bytes_get_data(fresh, NULL), g_bytes_get_size(fresh));
    for (char *at = text; (at = strstr(at, MARKED_REFERENCE)); at++)
        *at = '&';
    g_autoptr(GimpMetadata) metadata = gimp_metadata_deserialize(text);
    gimp_image_set_metadata(image, metadata);
}

/* GIMP's PSD loader keeps the resources that it does not know in these, and XCF saves them. */
static void refresh_parasites(GimpImage *image, PictureChange *change)
{
    static const char resource[] = "psd-image-resource-8BIM-";
    g_auto(GStrv) names = gimp_image_get_parasite_list(image);
    for (char **name = names; name && *name; name++) {
        GimpParasite *parasite = gimp_image_get_parasite(image, *name);
        guint32 size = 0;
        const void *data = gimp_parasite_get_data(parasite, &size);
        Carried thing =
            g_str_has_prefix(*name, resource)
                ? carried_find_number(CARRIER_PHOTOSHOP,
                                      (int)g_ascii_strtoll(*name + strlen(resource), NULL, 16))
                : CARRIED_NONE;
        if (!thing && embedded_in(data, size))
            thing = CARRIED_PREVIEWS;
        if (!carried_stays(change, thing))
            gimp_image_detach_parasite(image, *name);
        gimp_parasite_free(parasite);
    }
}

/* GIMP itself turns and scales these with the image. */
static void refresh_overlays(GimpImage *image, PictureChange *change)
{
    g_autofree GimpPath **paths = gimp_image_get_paths(image);
    for (GimpPath **path = paths; path && *path; path++)
        if (carried_fate(change, CARRIED_PATHS) == FATE_DROP)
            gimp_image_remove_path(image, *path);
    g_autofree GimpChannel **channels = gimp_image_get_channels(image);
    for (GimpChannel **channel = channels; channel && *channel; channel++)
        if (carried_fate(change, CARRIED_PATHS) == FATE_DROP)
            gimp_image_remove_channel(image, *channel);
    for (guint guide; change->warps && (guide = gimp_image_find_next_guide(image, 0)) &&
                      !carried_stays(change, CARRIED_MARKS) &&
                      gimp_image_delete_guide(image, guide);)
        continue;
}

void refresh_image(GimpImage *image, PictureChange *change)
{
    refresh_metadata(image, change);
    refresh_parasites(image, change);
    refresh_overlays(image, change);
}
