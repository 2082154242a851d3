#include "batch/files/document.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/reshape.h"

#define MAX_REMARKS 40 /* of those that lose no pixels; nobody reads more */

static void page_clear(void *page)
{
    metadata_clear(&((Page *)page)->metadata);
}

bool page_add_nodata(const Page *page, double value, Nodata *nodata)
{
    const double sample = (value - page->zero) / page->scale;
    const bool rounds = page->scale != 1 && page->layout.type.kind != SAMPLE_FLOAT;
    return nodata_add(nodata, page->layout.type, rounds ? round(sample) : sample);
}

static void remark_clear(void *remark)
{
    g_free(((Remark *)remark)->text);
}

Document *document_open(const Codec *codec, Stream *file, GError **error)
{
    g_autoptr(Document) document = g_new0(Document, 1);
    document->codec = codec;
    document->file = file;
    document->pages = g_array_new(FALSE, FALSE, sizeof(Page));
    g_array_set_clear_func(document->pages, page_clear);
    document->remarks = g_array_new(FALSE, FALSE, sizeof(Remark));
    g_array_set_clear_func(document->remarks, remark_clear);
    return codec->open(document, error) ? g_steal_pointer(&document) : NULL;
}

Document *document_open_path(const Codec *codec, const char *path, GError **error)
{
    Stream *file = stream_open(path, "rb");
    if (file)
        return document_open(codec, file, error);
    fail(error, "%s", g_strerror(errno));
    return NULL;
}

void document_free(Document *document)
{
    if (document->own)
        document->codec->close(document->own);
    stream_free(document->file);
    g_array_unref(document->pages);
    g_array_unref(document->remarks);
    g_free(document);
}

Raster *document_read(Document *document, guint page, bool upright, Spool *spool, GError **error)
{
    const int orientation = upright ? document_page(document, page)->orientation : 1;
    g_autoptr(Raster) stored = raster_new(&document_page(document, page)->layout, spool);
    const bool whole = document->codec->read(document, page, stored, error);
    if (!spool_check(spool, error) || !whole)
        return NULL;
    return orientation == 1 ? g_steal_pointer(&stored) : reshape_turn(stored, orientation);
}

Page *document_add_page(Document *document, const Layout *layout)
{
    const Page page = {.layout = *layout, .orientation = 1, .scale = 1};
    g_array_append_val(document->pages, page);
    return document_page(document, document->pages->len - 1);
}

void document_remark(Document *document, RemarkFlags flags, const char *format, ...)
{
    if (document->remarks->len >= MAX_REMARKS && !(flags & REMARK_PIXELS))
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    for (char *each = text; *each; each++) /* Names in it come from the file. */
        *each = g_ascii_isprint(*each) ? *each : '?';
    for (guint i = 0; i < document->remarks->len; i++)
        if (strcmp(g_array_index(document->remarks, Remark, i).text, text) == 0)
            return;
    const Remark remark = {g_steal_pointer(&text), flags};
    g_array_append_val(document->remarks, remark);
}

bool remark_holds(const Remark *remark, bool same_format)
{
    return !(remark->flags & (same_format ? REMARK_CONVERTED : REMARK_SAME_FORMAT));
}

bool document_refuse_animation(guint64 frames, GError **error)
{
    return frames ? fail(error,
                         "it is an animation of %" G_GUINT64_FORMAT
                         " frames; refit takes still images",
                         frames)
                  : fail(error, "it is an animation; refit takes still images");
}
