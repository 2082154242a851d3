#include "batch/files/xml.h"

#include <expat.h>
#include <math.h>
#include <string.h>

constexpr int MAX_DEPTH = 100;     /* trees are walked by recursion */
constexpr int MAX_NODES = 2000000; /* each takes about 300 bytes */

typedef struct {
    XML_Parser parser;
    XmlNode *root, *open;
    GHashTable *spaces; /* from a prefix to its declarations in force, the innermost last */
    int depth, count;
    bool whole;
} Parsing;

XmlNode *xml_node_new(XmlNode *parent, const char *name)
{
    XmlNode *node = g_new0(XmlNode, 1);
    node->name = g_strdup(name);
    const char *colon = strchr(node->name, ':');
    node->local = colon ? colon + 1 : node->name;
    node->value = g_string_new(NULL);
    node->parent = parent;
    node->children = g_ptr_array_new_with_free_func((GDestroyNotify)xml_node_free);
    if (parent)
        g_ptr_array_add(parent->children, node);
    return node;
}

void xml_node_free(XmlNode *node)
{
    g_ptr_array_unref(node->children);
    g_string_free(node->value, TRUE);
    g_free(node->name);
    g_free(node);
}

/* Expat could resolve prefixes, but would then refuse a whole packet for one that is undeclared. */
static GPtrArray *declarations_for(const Parsing *parsing, const XmlNode *attribute)
{
    const bool prefixed = g_str_has_prefix(attribute->name, "xmlns:");
    if (!attribute->is_attribute || (!prefixed && strcmp(attribute->name, "xmlns") != 0))
        return NULL;
    const char *prefix = prefixed ? attribute->local : "";
    if (!g_hash_table_contains(parsing->spaces, prefix))
        g_hash_table_insert(parsing->spaces, (char *)prefix, g_ptr_array_new());
    return g_hash_table_lookup(parsing->spaces, prefix);
}

static void resolve(const Parsing *parsing, XmlNode *node)
{
    g_autofree char *prefix = g_strndup(node->name, MAX(node->local - node->name - 1, 0));
    const GPtrArray *spaces = g_hash_table_lookup(parsing->spaces, prefix);
    if (spaces && spaces->len && (*prefix || !node->is_attribute))
        node->space = spaces->pdata[spaces->len - 1];
}

/* Of the tag at hand. What replaces these calls is new in expat 2.9, which few systems have. */
static void locate(const Parsing *parsing, size_t *start, size_t *end)
{
    G_GNUC_BEGIN_IGNORE_DEPRECATIONS
    *start = XML_GetCurrentByteIndex(parsing->parser);
    *end = *start + XML_GetCurrentByteCount(parsing->parser);
    G_GNUC_END_IGNORE_DEPRECATIONS
}

static void on_start(void *user, const char *name, const char **attributes)
{
    Parsing *parsing = user;
    XmlNode *node = parsing->open = xml_node_new(parsing->open, name);
    parsing->root = parsing->root ? parsing->root : node;
    locate(parsing, &node->start, &node->opened);
    for (; *attributes && ++parsing->count < MAX_NODES; attributes += 2) {
        XmlNode *attribute = xml_node_new(node, attributes[0]);
        attribute->is_attribute = true;
        g_string_assign(attribute->value, attributes[1]);
        GPtrArray *spaces = declarations_for(parsing, attribute);
        if (spaces)
            g_ptr_array_add(spaces, attribute->value->str);
    }
    resolve(parsing, node);
    for (guint i = 0; i < node->children->len; i++)
        resolve(parsing, xml_child_at(node, i));
    if (++parsing->depth > MAX_DEPTH || ++parsing->count >= MAX_NODES)
        XML_StopParser(parsing->parser, XML_FALSE);
}

static void on_end(void *user, [[maybe_unused]] const char *name)
{
    Parsing *parsing = user;
    XmlNode *node = parsing->open;
    locate(parsing, &node->closing, &node->end);
    if (node->closing == node->end) /* <empty/> */
        node->closing = node->end = node->opened;
    for (guint i = 0; i < node->children->len; i++) {
        GPtrArray *spaces = declarations_for(parsing, xml_child_at(node, i));
        if (spaces)
            g_ptr_array_remove_index(spaces, spaces->len - 1);
    }
    parsing->open = node->parent;
    parsing->whole = --parsing->depth == 0 && parsing->count < MAX_NODES;
    if (!parsing->open)
        XML_StopParser(parsing->parser, XML_FALSE);
}

static void on_text(void *user, const char *text, int size)
{
    const Parsing *parsing = user;
    if (parsing->open)
        g_string_append_len(parsing->open->value, text, size);
}

static void on_doctype(void *user, [[maybe_unused]] const char *name,
                       [[maybe_unused]] const char *system, [[maybe_unused]] const char *public,
                       [[maybe_unused]] int has_subset)
{
    XML_StopParser(((Parsing *)user)->parser, XML_FALSE);
}

static const char *encoding_of(GBytes *bytes)
{
    size_t size = 0;
    const char *data = g_bytes_get_data(bytes, &size);
    if (size >= 4 && size % 2 == 0 && (!data[0] || memcmp(data, "\xfe\xff", 2) == 0))
        return "UTF-16BE";
    if (size >= 4 && size % 2 == 0 && (!data[1] || memcmp(data, "\xff\xfe", 2) == 0))
        return "UTF-16LE";
    return g_utf8_validate_len(data, strnlen(data, size), NULL) ? "UTF-8" : "ISO-8859-1";
}

static GBytes *converted(GBytes *bytes, const char *to, const char *from)
{
    if (strcmp(to, from) == 0)
        return g_bytes_ref(bytes);
    gsize size = 0;
    char *text =
        g_convert_with_fallback(g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes), to,
                                from, "?", NULL, &size, NULL);
    return g_bytes_new_take(text, text ? size : 0);
}

Xml *xml_parse(GBytes *bytes)
{
    if (!bytes || g_bytes_get_size(bytes) == 0)
        return NULL;
    Xml *xml = g_new0(Xml, 1);
    xml->original = g_bytes_ref(bytes);
    xml->encoding = encoding_of(bytes);
    xml->text = converted(bytes, "UTF-8", xml->encoding);
    g_autoptr(GHashTable) spaces =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_ptr_array_unref);
    Parsing parsing = {XML_ParserCreate("UTF-8"), .spaces = spaces};
    if (!parsing.parser)
        g_error("there is not enough memory");
    XML_SetUserData(parsing.parser, &parsing);
    XML_SetElementHandler(parsing.parser, on_start, on_end);
    XML_SetCharacterDataHandler(parsing.parser, on_text);
    XML_SetStartDoctypeDeclHandler(parsing.parser, on_doctype);
    XML_Parse(parsing.parser, g_bytes_get_data(xml->text, NULL),
              (int)MIN(g_bytes_get_size(xml->text), G_MAXINT), XML_TRUE);
    XML_ParserFree(parsing.parser);
    xml->root = parsing.root;
    if (parsing.whole)
        return xml;
    xml_free(xml);
    return NULL;
}

void xml_free(Xml *xml)
{
    g_clear_pointer(&xml->root, xml_node_free);
    g_bytes_unref(xml->text);
    g_bytes_unref(xml->original);
    g_free(xml);
}

static void append_escaped(GString *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"\t\n\r", *text))
            g_string_append_printf(out, "&#%d;", *text);
        else
            g_string_append_c(out, *text);
    }
}

/* Expat does not tell where an attribute lies, so a change to one has the whole tag written anew.
 */
static void append_opening(GString *out, const char *text, const XmlNode *node)
{
    bool changed = node->edited;
    for (guint i = 0; i < node->children->len && xml_child_at(node, i)->is_attribute; i++)
        changed |= xml_child_at(node, i)->removed || xml_child_at(node, i)->edited;
    if (!changed) {
        g_string_append_len(out, text + node->start, (gssize)(node->opened - node->start));
        return;
    }
    g_string_append_printf(out, "<%s", node->name);
    for (guint i = 0; i < node->children->len; i++) {
        const XmlNode *child = xml_child_at(node, i);
        if (!child->is_attribute || child->removed)
            continue;
        g_string_append_printf(out, " %s=\"", child->name);
        append_escaped(out, child->value->str);
        g_string_append_c(out, '"');
    }
    g_string_append(out, node->end == node->opened && !node->edited ? "/>" : ">");
}

static void append_element(GString *out, const char *text, const XmlNode *node)
{
    if (node->removed)
        return;
    append_opening(out, text, node);
    if (node->edited) {
        append_escaped(out, node->value->str);
        g_string_append_printf(out, "</%s>", node->name);
        return;
    }
    size_t done = node->opened;
    for (guint i = 0; i < node->children->len; i++) {
        const XmlNode *child = xml_child_at(node, i);
        if (child->is_attribute)
            continue;
        g_string_append_len(out, text + done, (gssize)(child->start - done));
        append_element(out, text, child);
        done = child->end;
    }
    g_string_append_len(out, text + done, (gssize)(node->end - done));
}

GBytes *xml_bytes(const Xml *xml)
{
    size_t size = 0;
    const char *text = g_bytes_get_data(xml->text, &size);
    GString *out = g_string_new_len(text, (gssize)xml->root->start);
    append_element(out, text, xml->root);
    g_string_append_len(out, text + xml->root->end, (gssize)(size - xml->root->end));
    g_autoptr(GBytes) bytes = g_string_free_to_bytes(out);
    return g_bytes_equal(bytes, xml->text) ? g_bytes_ref(xml->original)
                                           : converted(bytes, xml->encoding, "UTF-8");
}

bool xml_is(const XmlNode *node, const char *local)
{
    return strcmp(node->local, local) == 0;
}

XmlNode *xml_child(const XmlNode *node, const char *local)
{
    for (guint i = 0; node && i < node->children->len; i++)
        if (!xml_child_at(node, i)->removed && xml_is(xml_child_at(node, i), local))
            return xml_child_at(node, i);
    return NULL;
}

const char *xml_text(const XmlNode *node)
{
    return node ? node->value->str : "";
}

int xml_numbers(const XmlNode *node, double *numbers, int most)
{
    static const char between[] = ", \t\r\n";
    const char *text = xml_text(node);
    int count = 0;
    for (char *end; *(text += strspn(text, between)); text = end, count++) {
        const double number = g_ascii_strtod(text, &end);
        if (count == most || end == text || !isfinite(number))
            return 0;
        numbers[count] = number;
    }
    return count;
}

double xml_number(const XmlNode *node)
{
    double number = NAN;
    return xml_numbers(node, &number, 1) ? number : NAN;
}

void xml_set_text(XmlNode *node, const char *text)
{
    if (!node || strcmp(node->value->str, text) == 0)
        return;
    g_string_assign(node->value, text);
    node->edited = true;
}

void xml_set_numbers(XmlNode *node, const double *numbers, int count, const char *separator)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (int i = 0; i < count; i++) {
        char digits[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(text, "%s%s", i ? separator : "",
                               g_ascii_formatd(digits, sizeof digits, "%.15g", numbers[i] + 0.0));
    }
    xml_set_text(node, text->str);
}

void xml_set_number(XmlNode *node, double number)
{
    if (xml_number(node) != number)
        xml_set_numbers(node, &number, 1, "");
}
