#include "filters/enlarge/canvas.h"

#include <string.h>

#include "base/rect.h"

/* In fine pixels. With this, neighbouring tiles agree to a fraction of a level where they meet. */
#define APRON 24

/* A picture holds nothing to rebuild beyond this size, and patches would span too few samples. */
#define LARGEST_FINE_FACTOR 3

/* How a small picture is taken to come from a large one.
 * Drawings are reduced by area, and photographs mostly by a softer filter. Assuming one that is too
 * soft gives halos, and one that is too sharp only a little blur. */
#define SOFT_SHARE 0.35f

static ResampleSpan padded(ResampleSpan span, int multiple)
{
    return (ResampleSpan){span.start, span.start + round_up(span.end - span.start, multiple)};
}

EnlargeSide enlarge_side(ResampleAxis axis, int tile, int multiple)
{
    EnlargeSide side = {
        .final = {tile * ENLARGE_TILE_SIDE, int_min((tile + 1) * ENLARGE_TILE_SIDE, axis.to)},
        .fine_length = int_min(axis.to, LARGEST_FINE_FACTOR * axis.from),
    };
    const ResampleAxis finishing = {side.fine_length, axis.to};
    side.fine = padded((ResampleSpan){resample_nearest(finishing, side.final.start) - APRON,
                                      resample_nearest(finishing, side.final.end - 1) + 1 + APRON},
                       multiple);
    side.coarse = padded(resample_span((ResampleAxis){axis.from, side.fine_length}, side.fine,
                                       RESAMPLE_CUBIC_RADIUS + ENLARGE_LIMITS_RADIUS),
                         multiple);
    return side;
}

static void weigh_side(EnlargeCanvas *canvas, ResampleAxis axis, EnlargeSide side, bool down)
{
    ResampleMap *const maps[] = {&canvas->cubic, &canvas->linear, &canvas->reduce, &canvas->finish,
                                 &canvas->spread};
    ResampleTaps *taps[sizeof maps / sizeof *maps];
    for (size_t i = 0; i < sizeof maps / sizeof *maps; i++)
        taps[i] = down ? &maps[i]->down : &maps[i]->across;
    const ResampleSpans refining = {{axis.from, side.fine_length}, side.coarse, side.fine},
                        reducing = {{side.fine_length, axis.from}, side.fine, side.coarse},
                        finishing = {{side.fine_length, axis.to}, side.fine, side.final},
                        spreading = {axis, side.coarse, side.final};
    resample_taps_interpolate(taps[0], refining, &resample_cubic_kernel);
    resample_taps_interpolate(taps[1], refining, &resample_linear_kernel);
    resample_taps_reduce(taps[2], reducing, SOFT_SHARE);
    resample_taps_interpolate(taps[3], finishing, &resample_sinc_kernel);
    resample_taps_interpolate(taps[4], spreading, &resample_linear_kernel);
}

static int guard_floats(RefitRect rect)
{
    return round_up(ENLARGE_GUARD_ROWS * rect.width, MAX_LANES);
}

static size_t plane_floats(RefitRect rect)
{
    return round_up(rect.width * rect.height, MAX_LANES) + 2 * guard_floats(rect);
}

float *enlarge_take(EnlargeCanvas *canvas, RefitRect rect)
{
    float *plane = scratch_take_floats(&canvas->scratch, plane_floats(rect));
    memset(plane, 0, plane_floats(rect) * sizeof(float));
    return plane + guard_floats(rect);
}

EnlargeCanvas *enlarge_canvas(Worker *worker, const Resampling *resampling, int column, int row,
                              int planes)
{
    const EnlargeSide across = enlarge_side(resampling->across, column, MAX_LANES),
                      down = enlarge_side(resampling->down, row, 1);
    const RefitRect coarse = resample_rect(across.coarse, down.coarse),
                    fine = resample_rect(across.fine, down.fine),
                    final = resample_rect(across.final, down.final);
    const RefitRect largest = {0, 0, int_max(int_max(coarse.width, fine.width), final.width),
                               int_max(int_max(coarse.height, fine.height), final.height)};
    const size_t groups = rect_area(fine) / ((size_t)ENLARGE_STEP * ENLARGE_STEP);
    Scratch scratch =
        scratch_of_worker(worker, scratch_floats_for(1, sizeof(EnlargeCanvas)) +
                                      scratch_floats_for(groups, sizeof(EnlargeGroup)) +
                                      (planes + 1) * plane_floats(largest));
    if (!scratch.block)
        return NULL;

    EnlargeCanvas *canvas = scratch_take(&scratch, 1, sizeof *canvas);
    canvas->job = worker->job;
    canvas->kernels = KERNEL_PICK(enlarge_plane_kernels, worker->job->isa);
    canvas->coarse = coarse;
    canvas->fine = fine;
    canvas->final = final;
    canvas->groups = scratch_take(&scratch, groups, sizeof(EnlargeGroup));
    canvas->scratch = scratch;
    canvas->between = enlarge_take(canvas, largest);
    weigh_side(canvas, resampling->across, across, false);
    weigh_side(canvas, resampling->down, down, true);
    return canvas;
}
