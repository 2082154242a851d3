/* In a file the picture lies as upright stripes, one after the other, so that both a tile and a
 * band of rows take few reads. */
#include "batch/files/raster.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/stream.h"

/* 24 megapixels of 8-bit RGB stay in memory, and three rasters leave room for any filter. */
#define MEMORY_LIMIT 80000000
#define STRIPE 128 /* pixels: the adapter's tile */
#define WINDOW_BYTES 4000000

struct RasterFile {
    Stream *stream; /* NULL if it could not be made */
    char *path;     /* where the system cannot remove an open file */
    int window;     /* the rows that Raster.pixels has room for */
    int top;        /* the first of them; -1 if there are none */
    bool edited;
};

Spool spool_in(const char *folder, int (*interrupted)(void))
{
    return (Spool){folder, MEMORY_LIMIT, interrupted, 0};
}

bool spool_check(const Spool *spool, GError **error)
{
    const int failure = spool->interrupted && spool->interrupted() ? EINTR : spool->failure;
    if (!failure)
        return true;
    g_clear_error(error);
    return fail(error, "cannot write a working copy beside the output: %s", g_strerror(failure));
}

bool raster_goes_on(const Raster *raster)
{
    return spool_check(raster->spool, NULL);
}

static void note_failure(Spool *spool, int failure)
{
    if (!spool->failure)
        spool->failure = failure;
}

static void open_file(RasterFile *file, Spool *spool)
{
    g_autofree char *token = g_uuid_string_random();
    g_autofree char *path = g_strdup_printf("%s/.refit-%s", spool->folder, token);
    file->stream = stream_open(path, "w+b");
    if (!file->stream) {
        note_failure(spool, errno);
        return;
    }
    setvbuf(file->stream->file, NULL, _IONBF, 0);
    if (g_remove(path) != 0)
        file->path = g_steal_pointer(&path);
}

Raster *raster_new(const Layout *layout, Spool *spool)
{
    Raster *raster = g_new0(Raster, 1);
    raster->layout = *layout;
    raster->spool = spool;
    const size_t row = layout_row_size(layout);
    if (row <= spool->memory_limit / layout->height)
        raster->pixels = g_try_malloc0_n(layout->height, row);
    if (raster->pixels)
        return raster;

    const int window = (int)CLAMP(MIN(WINDOW_BYTES, spool->memory_limit) / row, 1, STRIPE);
    raster->file = g_new(RasterFile, 1);
    *raster->file = (RasterFile){.window = window, .top = -1};
    raster->pixels = g_malloc0_n(window, row);
    open_file(raster->file, spool);
    return raster;
}

void raster_free(Raster *raster)
{
    if (raster->file) {
        g_clear_pointer(&raster->file->stream, stream_free);
        if (raster->file->path)
            g_remove(raster->file->path);
        g_free(raster->file->path);
        g_free(raster->file);
    }
    g_free(raster->pixels);
    g_free(raster);
}

static void copy_rows(guint8 *to, size_t to_stride, const guint8 *from, size_t from_stride,
                      size_t size, int rows)
{
    for (int y = 0; y < rows; y++)
        memcpy(to + y * to_stride, from + y * from_stride, size);
}

/* What was never written reads as 0. */
static void load(Raster *raster, guint64 offset, guint8 *data, size_t size)
{
    Stream *stream = raster->file->stream;
    const size_t there = stream && offset < stream->size ? MIN(size, stream->size - offset) : 0;
    memset(data + there, 0, size - there);
    if (there && !stream_read(stream, offset, data, there))
        note_failure(raster->spool, EIO);
}

static void transfer(Raster *raster, RasterRect rect, guint8 *pixels, size_t stride, bool writing)
{
    const Layout *layout = &raster->layout;
    Stream *stream = raster->file->stream;
    const size_t pixel = layout_pixel_size(layout);
    g_autofree guint8 *part = g_malloc_n(rect.height, MIN(STRIPE, layout->width) * pixel);
    for (int left = rect.x / STRIPE * STRIPE; left < rect.x + rect.width; left += STRIPE) {
        const int width = MIN(STRIPE, layout->width - left);
        const int first = MAX(left, rect.x), count = MIN(left + width, rect.x + rect.width) - first;
        const guint64 offset = ((guint64)left * layout->height + (guint64)rect.y * width) * pixel;
        const size_t row = width * pixel;
        guint8 *ours = part + (first - left) * pixel, *theirs = pixels + (first - rect.x) * pixel;
        if (!writing || count < width)
            load(raster, offset, part, row * rect.height);
        if (!writing) {
            copy_rows(theirs, stride, ours, row, count * pixel, rect.height);
        } else if (stream) {
            copy_rows(ours, row, theirs, stride, count * pixel, rect.height);
            stream_write(stream, offset, part, row * rect.height);
            note_failure(raster->spool, stream->failure);
        }
    }
}

static void transfer_window(Raster *raster, bool writing)
{
    const RasterFile *file = raster->file;
    const RasterRect rect = {0, file->top, raster->layout.width,
                             MIN(file->window, raster->layout.height - file->top)};
    transfer(raster, rect, raster->pixels, layout_row_size(&raster->layout), writing);
}

static void close_window(Raster *raster)
{
    if (raster->file->edited)
        transfer_window(raster, true);
    raster->file->edited = false;
    raster->file->top = -1;
}

const guint8 *raster_row(Raster *raster, int y)
{
    RasterFile *file = raster->file;
    if (file && file->top != y - y % file->window) {
        close_window(raster);
        file->top = y - y % file->window;
        transfer_window(raster, false);
    }
    return raster->pixels + (file ? y - file->top : y) * layout_row_size(&raster->layout);
}

guint8 *raster_edit_row(Raster *raster, int y)
{
    guint8 *row = (guint8 *)raster_row(raster, y);
    if (raster->file)
        raster->file->edited = true;
    return row;
}

static void exchange(Raster *raster, RasterRect rect, guint8 *pixels, size_t stride, bool writing)
{
    const size_t pixel = layout_pixel_size(&raster->layout), size = rect.width * pixel;
    stride = stride ? stride : size;
    if (raster->file) {
        close_window(raster);
        transfer(raster, rect, pixels, stride, writing);
        return;
    }
    const size_t row = layout_row_size(&raster->layout);
    guint8 *ours = raster->pixels + rect.y * row + rect.x * pixel;
    if (writing)
        copy_rows(ours, row, pixels, stride, size, rect.height);
    else
        copy_rows(pixels, stride, ours, row, size, rect.height);
}

void raster_read(Raster *raster, RasterRect rect, void *pixels, size_t stride)
{
    exchange(raster, rect, pixels, stride, false);
}

void raster_write(Raster *raster, RasterRect rect, const void *pixels, size_t stride)
{
    exchange(raster, rect, (guint8 *)pixels, stride, true);
}
