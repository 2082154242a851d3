#include "batch/direct/single.h"

#include "batch/failure.h"
#include "batch/formats.h"
#include "batch/paths.h"

Raster *single_read(const char *path, const char *name, Spool *spool, Document **kept,
                    GError **error)
{
    const Format *format = format_of_file(path, extension_of(path));
    if (!format || !format_is_direct(format)) {
        fail(error, "the %s: the file has changed", name);
        return NULL;
    }
    g_autoptr(Document) document = document_open_path(format->codec, path, error);
    Raster *picture = NULL;
    if (document && document->pages->len > 1)
        fail(error, "it has %u pages, and must have one", document->pages->len);
    else if (document)
        picture = document_read(document, 0, true, spool, error);
    if (!picture)
        g_prefix_error(error, "the %s: ", name);
    else if (kept)
        *kept = g_steal_pointer(&document);
    return picture;
}
