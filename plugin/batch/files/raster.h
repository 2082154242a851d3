/* The pixels of one picture: in memory, or in a hidden file if they are many. */
#pragma once

#include "batch/files/layout.h"

/* Where large rasters go. It also keeps their first failure, so that reading and writing need no
 * check each: loops ask raster_goes_on(), and whoever uses the result asks spool_check(). */
typedef struct {
    const char *folder;
    size_t memory_limit;      /* in bytes, for each raster */
    int (*interrupted)(void); /* may be NULL */
    int failure;              /* an errno */
} Spool;

Spool spool_in(const char *folder, int (*interrupted)(void));

/* Sets `error`, in place of any that a failure of the spool has led to. */
bool spool_check(const Spool *spool, GError **error);

typedef struct {
    int x, y, width, height;
} RasterRect;

typedef struct RasterFile RasterFile;

typedef struct {
    Layout layout;
    Spool *spool;
    guint8 *pixels;   /* all rows, or a few of those in the file */
    RasterFile *file; /* NULL if all are in memory */
} Raster;

/* All its bytes are 0. */
Raster *raster_new(const Layout *layout, Spool *spool);
void raster_free(Raster *raster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Raster, raster_free)

bool raster_goes_on(const Raster *raster);

/* Valid until the next call on this raster. They are fast for rows in order. */
const guint8 *raster_row(Raster *raster, int y);
guint8 *raster_edit_row(Raster *raster, int y);

/* `stride` is in bytes; 0 if the rows are packed. */
void raster_read(Raster *raster, RasterRect rect, void *pixels, size_t stride);
void raster_write(Raster *raster, RasterRect rect, const void *pixels, size_t stride);

/* The square at (x, y), as far as it lies in the raster. */
static inline RasterRect raster_block(const Raster *raster, int x, int y, int side)
{
    return (RasterRect){x, y, MIN(side, raster->layout.width - x),
                        MIN(side, raster->layout.height - y)};
}
