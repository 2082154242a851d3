/* XML, parsed by expat and edited in place: what is not changed keeps its bytes. */
#pragma once

#include <glib.h>

typedef struct XmlNode XmlNode;

/* An element or an attribute. RDF makes no difference between them, and neither does this. */
struct XmlNode {
    char *name;          /* with its prefix */
    const char *local;   /* without */
    const char *space;   /* NULL if the prefix is not declared */
    GString *value;      /* of an element, the text directly in it */
    XmlNode *parent;     /* NULL for the root */
    GPtrArray *children; /* of XmlNode, the attributes first */
    bool is_attribute;
    bool removed; /* for the caller to set */
    bool edited;
    size_t start, opened, closing, end; /* of an element: around its two tags */
};

typedef struct {
    XmlNode *root;
    GBytes *original;
    GBytes *text;         /* the same in UTF-8 */
    const char *encoding; /* of the original */
} Xml;

/* NULL if it is not well-formed, or has a DOCTYPE: no entity is ever expanded or fetched. What
 * follows the root element, such as padding, is not looked at. */
Xml *xml_parse(GBytes *bytes);
void xml_free(Xml *xml);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Xml, xml_free)

/* With all edits, in the original's encoding. */
GBytes *xml_bytes(const Xml *xml);

/* For a tree that stands for something else than a text. `parent` owns the node, if there is one.
 */
XmlNode *xml_node_new(XmlNode *parent, const char *name);
void xml_node_free(XmlNode *node);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmlNode, xml_node_free)

static inline XmlNode *xml_child_at(const XmlNode *node, guint index)
{
    return node->children->pdata[index];
}

bool xml_is(const XmlNode *node, const char *local);

/* The first of that name that is not removed, or NULL. These take NULL for a node that is absent.
 */
XmlNode *xml_child(const XmlNode *node, const char *local);
const char *xml_text(const XmlNode *node);

/* NaN if it is none. */
double xml_number(const XmlNode *node);

/* Reads up to `most` numbers, between commas or spaces. Gives their count; 0 if there is more. */
int xml_numbers(const XmlNode *node, double *numbers, int most);

/* These do nothing to NULL. */
void xml_set_text(XmlNode *node, const char *text);
void xml_set_number(XmlNode *node, double number);
void xml_set_numbers(XmlNode *node, const double *numbers, int count, const char *separator);
