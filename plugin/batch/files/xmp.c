/* The properties of XMP that a filter outdates, by the prefixes that every writer uses. */
#include <string.h>

#include "batch/files/metadata.h"

/* The digit of tiff:Orientation="6" or <tiff:Orientation>6, or NULL. */
static char *find_orientation(char *text)
{
    static const char name[] = "tiff:Orientation";
    char *found = strstr(text, name);
    if (!found)
        return NULL;
    found += strlen(name);
    found += strspn(found, "=>\"' \t\r\n");
    return g_ascii_isdigit(*found) ? found : NULL;
}

static char *as_text(GBytes *xmp)
{
    const size_t size = g_bytes_get_size(xmp);
    char *text = g_malloc0(size + 1);
    if (size)
        memcpy(text, g_bytes_get_data(xmp, NULL), size);
    return text;
}

int xmp_orientation(GBytes *xmp)
{
    char *text = as_text(xmp);
    const char *digit = find_orientation(text);
    const int orientation = digit ? *digit - '0' : 0;
    g_free(text);
    return orientation;
}

static void blank_element(char *text, const char *opening, const char *closing)
{
    char *start = strstr(text, opening), *end = start ? strstr(start, closing) : NULL;
    if (end)
        memset(start, ' ', end + strlen(closing) - start);
}

GBytes *xmp_refreshed(GBytes *xmp, int turn)
{
    char *text = as_text(xmp), *digit = find_orientation(text);
    if (digit && turn != 1)
        *digit = '1';
    blank_element(text, "<xmp:Thumbnails>", "</xmp:Thumbnails>");
    blank_element(text, "<xap:Thumbnails>", "</xap:Thumbnails>");
    return g_bytes_new_take(text, g_bytes_get_size(xmp));
}

/* Whether it is an element or an attribute. */
static void blank_property(char *text, const char *name)
{
    g_autofree char *opening = g_strdup_printf("<%s>", name);
    g_autofree char *closing = g_strdup_printf("</%s>", name);
    blank_element(text, opening, closing);
    g_autofree char *attribute = g_strdup_printf("%s=", name);
    char *start = strstr(text, attribute), *quote = start ? start + strlen(attribute) : NULL;
    char *end = quote && (*quote == '"' || *quote == '\'') ? strchr(quote + 1, *quote) : NULL;
    if (end)
        memset(start, ' ', end + 1 - start);
}

/* New numbers might not fit in, and the file tells them anyway. */
GBytes *xmp_resized(GBytes *xmp)
{
    static const char *const names[] = {"tiff:ImageWidth",      "tiff:ImageLength",
                                        "tiff:XResolution",     "tiff:YResolution",
                                        "exif:PixelXDimension", "exif:PixelYDimension"};
    char *text = as_text(xmp);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        blank_property(text, names[i]);
    return g_bytes_new_take(text, g_bytes_get_size(xmp));
}
