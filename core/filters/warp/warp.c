/* The public face of a warp. */
#include "filters/warp/warp.h"

#include <string.h>

#include "base/memory.h"
#include "base/options.h"
#include "base/rect.h"
#include "filters/warp/sheets.h"
#include "filters/warp/tile.h"

static const RefitWarpOptions DEFAULTS = {.falloff = 1};

void refit_warp_options_init(RefitWarpOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static RefitStatus import(Job *job, RefitWarpOptions *options, const RefitWarpOptions *theirs)
{
    *options = DEFAULTS;
    TRY(options_import(job, options, sizeof *options, theirs));
    TRY(options_check(job, "mode", options->mode, REFIT_WARP_RIGID, REFIT_WARP_AFFINE));
    TRY(options_check(job, "falloff", options->falloff, REFIT_WARP_MIN_FALLOFF,
                      REFIT_WARP_MAX_FALLOFF));
    return options_check(job, "outside", options->outside, REFIT_OUTSIDE_TRANSPARENT,
                         REFIT_OUTSIDE_EDGE);
}

static RefitStatus check_pins(Job *job, const RefitPin *pins, size_t count)
{
    TRY(options_check(job, "the number of pins", (double)count, 0, REFIT_WARP_MAX_PINS));
    if (count > 0 && !pins)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the pins are NULL");
    for (size_t i = 0; i < count; i++) {
        const double values[] = {pins[i].from_x, pins[i].from_y, pins[i].to_x, pins[i].to_y};
        for (int k = 0; k < 4; k++)
            if (!(fabs(values[k]) <= REFIT_MAX_COORDINATE))
                return job_fail(job, REFIT_ERROR_ARGUMENT,
                                "pins[%zu] has a coordinate of %g, but must lie within %d of the "
                                "origin",
                                i, values[k], REFIT_MAX_COORDINATE);
    }
    return REFIT_OK;
}

static RefitStatus build(Job *job, RefitWarp *warp, const RefitPin *pins, int count)
{
    WarpDeformation *deformation = warp_deformation_new(&warp->options, pins, count);
    if (!deformation)
        return job_out_of_memory(job);
    warp->shifts = warp_deformation_is_shift(deformation, &warp->shift_x, &warp->shift_y);
    RefitStatus status = REFIT_OK;
    if (!warp->shifts)
        status = warp_mesh_new(job, deformation, warp->image, warp->options.draft, &warp->mesh);
    memory_free(deformation);
    return status == REFIT_OK ? warp_index_new(job, &warp->mesh, warp->image, &warp->index)
                              : status;
}

RefitStatus refit_warp_analyse(const RefitWarpOptions *options, const RefitPin *pins, size_t count,
                               RefitRect image, RefitWarp **warp, RefitRun *run)
{
    Job job;
    RefitWarpOptions valid;
    if (warp)
        *warp = NULL;
    TRY(job_begin(&job, run));
    if (!warp)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no place for the warp");
    TRY(import(&job, &valid, options));
    TRY(check_pins(&job, pins, count));
    const RefitSource shape = refit_buffer_source(&(RefitBuffer){.rect = image, .channels = 1});
    TRY(source_check(&job, &shape));

    RefitWarp *made = memory_new(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    *made = (RefitWarp){.options = valid, .image = image};
    const RefitStatus status = build(&job, made, pins, (int)count);
    if (status == REFIT_OK)
        *warp = made;
    else
        refit_warp_free(made);
    return status;
}

void refit_warp_free(RefitWarp *warp)
{
    if (!warp)
        return;
    memory_free(warp->mesh.facets);
    memory_free(warp->index.bounds);
    memory_free(warp);
}

static int nearest_within(int at, int start, int length)
{
    return int_min(int_max(at, start), start + length - 1);
}

/* The pixel of the image that a shift brings to (x, y), or the nearest to that. */
static RefitRect shifted_from(const RefitWarp *warp, int x, int y)
{
    return (RefitRect){nearest_within(x - warp->shift_x, warp->image.x, warp->image.width),
                       nearest_within(y - warp->shift_y, warp->image.y, warp->image.height), 1, 1};
}

typedef struct {
    const RefitWarp *warp;
    RefitRect reach;
} WarpReach;

static void extend_reach(void *context, int facet, RefitRect part)
{
    WarpReach *found = context;
    const RefitWarp *warp = found->warp;
    const WarpInverse inverse = warp_inverse_of(&warp->mesh.facets[facet], warp->options.draft);
    found->reach = rect_unite(found->reach, warp_inverse_reach(&inverse, part, warp->image));
}

/* For any `rect`, without overflow. */
static bool lies_inside(RefitRect image, RefitRect rect)
{
    return rect.width > 0 && rect.height > 0 && rect.x >= image.x && rect.y >= image.y &&
           (int64_t)rect.x + rect.width <= image.x + image.width &&
           (int64_t)rect.y + rect.height <= image.y + image.height;
}

RefitRect refit_warp_reach(const RefitWarp *warp, RefitRect output)
{
    if (!warp || !lies_inside(warp->image, output))
        return (RefitRect){0};
    if (warp->shifts)
        return rect_unite(
            shifted_from(warp, output.x, output.y),
            shifted_from(warp, output.x + output.width - 1, output.y + output.height - 1));
    WarpReach found = {warp, {0}};
    warp_index_search(&warp->index, output, extend_reach, &found);
    return rect_area(found.reach) ? found.reach : (RefitRect){output.x, output.y, 1, 1};
}

typedef struct {
    const RefitWarp *warp;
    const WarpScene *scene;
} WarpShift;

static void shift_tile(Worker *worker, const void *context, RefitRect tile)
{
    (void)worker;
    const RefitWarp *warp = ((const WarpShift *)context)->warp;
    const WarpScene *scene = ((const WarpShift *)context)->scene;
    const size_t bytes = buffer_depth(scene->output) * sizeof(float);
    const int end = tile.x + tile.width;
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x, count; x < end; x += count) {
            const RefitRect from = shifted_from(warp, x, y);
            const bool across = from.x == x - warp->shift_x;
            count = across ? int_min(end - x, warp->image.x + warp->image.width - from.x) : 1;
            if (scene->source.fades && !(across && from.y == y - warp->shift_y))
                memset(buffer_at(scene->output, x, y), 0, count * bytes);
            else
                memcpy(buffer_at(scene->output, x, y),
                       buffer_at(scene->source.input, from.x, from.y), count * bytes);
        }
}

static RefitStatus check_buffers(Job *job, const RefitWarp *warp, const RefitBuffer *input,
                                 const RefitBuffer *output)
{
    if (!warp)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the warp is NULL");
    TRY(buffer_check_apart(job, input, output));
    if (!rect_contains(warp->image, output->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the output rectangle is not inside the image");
    if (!rect_contains(input->rect, warp->image) &&
        !rect_contains(input->rect, refit_warp_reach(warp, output->rect)))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the input does not hold the output's reach");
    return REFIT_OK;
}

RefitStatus refit_warp(const RefitWarp *warp, const RefitBuffer *input, const RefitBuffer *output,
                       RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    TRY(check_buffers(&job, warp, input, output));
    const WarpScene scene = {
        &warp->mesh,
        &warp->index,
        {input, warp->image, input->alpha && warp->options.outside == REFIT_OUTSIDE_TRANSPARENT,
         warp->options.draft},
        job.isa == ISA_REFERENCE ? &warp_reference_sampler : KERNEL_PICK(warp_sampler, job.isa),
        output};
    if (warp->shifts)
        return workers_run_tiles(&job, output->rect, 1024, 256, shift_tile,
                                 &(WarpShift){warp, &scene});
    return workers_run_tiles(&job, output->rect, WARP_TILE_WIDTH, WARP_TILE_HEIGHT,
                             warp_render_tile, &scene);
}

typedef struct {
    const RefitWarp *warp;
    WarpPoint point;
    WarpSheets sheets;
} WarpTrace;

static void trace_facet(void *context, int facet, RefitRect part)
{
    (void)part;
    WarpTrace *trace = context;
    const WarpFacet *corners = &trace->warp->mesh.facets[facet];
    if (warp_facet_holds(corners, trace->point)) {
        const WarpInverse inverse = warp_inverse_of(corners, true);
        warp_sheets_add(&trace->sheets, facet, &inverse, trace->point, trace->warp->image);
    }
}

bool refit_warp_trace(const RefitWarp *warp, RefitPin *pin)
{
    if (!warp || !pin)
        return false;
    const RefitRect image = warp->image;
    const WarpPoint to = {pin->to_x, pin->to_y};
    if (!(to.x >= image.x && to.x <= image.x + image.width && to.y >= image.y &&
          to.y <= image.y + image.height))
        return false;
    WarpPoint from = {to.x - warp->shift_x, to.y - warp->shift_y};
    if (!warp->shifts) {
        WarpTrace trace = {.warp = warp, .point = to};
        warp_index_search(&warp->index, (RefitRect){(int)floor(to.x), (int)floor(to.y), 1, 1},
                          trace_facet, &trace);
        if (trace.sheets.count == 0)
            return false;
        const WarpInverse inverse =
            warp_inverse_of(&warp->mesh.facets[trace.sheets.facet[0]], true);
        from = warp_inverse_at(&inverse, to);
    }
    pin->from_x = from.x;
    pin->from_y = from.y;
    return true;
}
