/* The two properties of XMP that a filter outdates, by the prefixes that every writer uses. */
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
