#include "filters/enlarge/blocks.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/nested.h"
#include "base/progress.h"
#include "filters/enlarge/canvas.h"
#include "filters/enlarge/tile.h"
#include "measure/noise/noise.h"

/* In pixels of the picture. Denoise's margin is paid once for each block. */
#define BLOCK_SIDE 1280
/* The time of a pixel of the result, where that of a pixel in Denoise is 1. For progress only. */
#define TILE_COST 2.0

typedef struct {
    EnlargeSamples samples;
    const RefitBuffer *output;
} EnlargeBlock;

static ResampleSpan samples_along(ResampleAxis axis, ResampleSpan tiles, int multiple)
{
    ResampleSpan all = {axis.from, 0};
    for (int i = tiles.start; i < tiles.end; i++) {
        const ResampleSpan own =
            resample_mirror_span(enlarge_side(axis, i, multiple).coarse, axis.from);
        all = (ResampleSpan){int_min(all.start, own.start), int_max(all.end, own.end)};
    }
    return all;
}

RefitRect enlarge_blocks_samples(const Resampling *resampling, RefitRect output)
{
    const RefitRect tiles = rect_cells(output, ENLARGE_TILE_SIDE);
    RefitRect rect =
        resample_rect(samples_along(resampling->across, resample_columns(tiles), MAX_LANES),
                      samples_along(resampling->down, resample_rows(tiles), 1));
    rect.x += resampling->image.x;
    rect.y += resampling->image.y;
    return rect;
}

static RefitStatus clean(Job *job, const EnlargeCall *call, const RefitBuffer *samples)
{
    RefitRun run = nested_run(job, true);
    return nested_status(job, &run,
                         refit_denoise(call->cleaning, call->noise, call->input, samples, &run));
}

static void run_tile(Worker *worker, const void *context, size_t index)
{
    const EnlargeBlock *block = context;
    const RefitRect tiles = rect_cells(block->output->rect, ENLARGE_TILE_SIDE);
    enlarge_tile(worker, &block->samples, tiles.x + (int)index % tiles.width,
                 tiles.y + (int)index / tiles.width, block->output);
}

static RefitStatus run_tiles(Job *job, const EnlargeBlock *block)
{
    const Resampling *sizes = block->samples.resampling;
    if (sizes->across.to == sizes->across.from && sizes->down.to == sizes->down.from)
        return resample(job, sizes, NULL, block->samples.pixels, block->output);
    return workers_run(job, rect_area(rect_cells(block->output->rect, ENLARGE_TILE_SIDE)), run_tile,
                       block);
}

static RefitStatus run_block(Job *job, const EnlargeCall *call, RefitRect tiles)
{
    const int side = ENLARGE_TILE_SIDE;
    const RefitRect output = rect_intersect(
        (RefitRect){tiles.x * side, tiles.y * side, tiles.width * side, tiles.height * side},
        call->output->rect);
    RefitBuffer cleaned;
    TRY(buffer_new(job, enlarge_blocks_samples(call->resampling, output), call->input->channels,
                   call->input->alpha, &cleaned));
    const double cleaning = (double)rect_area(cleaned.rect),
                 tiling = TILE_COST * (double)rect_area(output);
    Progress progress = progress_divide(job, cleaning + tiling);
    progress_next(&progress, cleaning);
    RefitStatus status = clean(job, call, &cleaned);
    if (status == REFIT_OK) {
        const RefitBuffer part = buffer_crop(call->output, output);
        progress_next(&progress, tiling);
        status =
            run_tiles(job, &(EnlargeBlock){{call->resampling, &cleaned, noise_range(call->noise),
                                            (float)call->noise->unit},
                                           &part});
    }
    memory_free(cleaned.pixels);
    return status;
}

static int tiles_in_block(ResampleAxis axis)
{
    return (int)((int64_t)BLOCK_SIDE * axis.to / axis.from / ENLARGE_TILE_SIDE);
}

RefitStatus enlarge_blocks(Job *job, const EnlargeCall *call)
{
    const RefitRect all = rect_cells(call->output->rect, ENLARGE_TILE_SIDE);
    const int width = tiles_in_block(call->resampling->across),
              height = tiles_in_block(call->resampling->down);
    Progress progress = progress_divide(job, (double)rect_area(all));
    for (int y = all.y; y < all.y + all.height; y += height)
        for (int x = all.x; x < all.x + all.width; x += width) {
            const RefitRect tiles = rect_intersect((RefitRect){x, y, width, height}, all);
            progress_next(&progress, (double)rect_area(tiles));
            TRY(run_block(job, call, tiles));
        }
    return REFIT_OK;
}
