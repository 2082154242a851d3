/* Fills a region: makes knots, has the method estimate them, and puts the result in place. */

#include "base/memory.h"
#include "base/progress.h"
#include "base/rect.h"
#include "base/workers.h"
#include "filters/dtv/dtv.h"
#include "filters/fill/fill.h"
#include "filters/fill/knots.h"

/* A large region is done in chunks of this side, so that memory does not grow with it. */
#define CHUNK 1536
#define FILL_BAND_ROWS 32
/* Alpha this close to 0 or 1 differs from it only by rounding. */
#define ALPHA_ROUNDING 1e-5f

typedef struct {
    const RefitFill *fill;
    FillPixels pixels;
    const RefitBuffer *output;
    float *memory;
    FillKnotKind kind;
    RefitBuffer knots, estimate;
} FillRegion;

static bool selected_at(const FillRegion *region, int x, int y)
{
    return fill_is_selected(*buffer_at(&region->pixels.selection, x, y));
}

static void copy_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const FillRegion *region = context;
    const RefitBuffer part = buffer_crop(region->output, band);
    buffer_copy(&region->pixels.image, &part);
}

static void knots_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const FillRegion *region = context;
    const RefitBuffer part = buffer_crop(&region->knots, band);
    fill_knots_make(region->kind, &region->pixels, &part);
}

/* How much of its own colour a pixel of this confidence keeps, over the fill. Noisy ones give way
 * as they near opacity, where the estimate takes them in. */
static float own_share(float confidence, bool noisy)
{
    return noisy && confidence > 0.8f ? 4 * (1 - confidence) : confidence;
}

static void transparency_row(const FillRegion *region, int x, int y, int count)
{
    const int channels = region->fill->channels, depth = buffer_depth(region->output);
    const bool noisy = region->fill->options.noise > 0, huge = region->fill->survey.huge_numbers;
    const float *knot = buffer_at(&region->knots, x, y);
    const float *estimate = buffer_at(&region->estimate, x, y);
    float *pixel = buffer_at(region->output, x, y);
    for (int i = 0; i < count; i++, knot += channels + 1, estimate += channels, pixel += depth) {
        const float own = own_share(knot[channels], noisy);

        if (own == 1 ||
            (huge && knot[channels] == 0 && pixel_presence(pixel, channels, depth > channels) > 0))
            continue;
        for (int c = 0; c < channels; c++)
            pixel[c] = estimate[c] + own * (knot[c] - estimate[c]);
        if (depth > channels)
            pixel[channels] = 1;
    }
}

static void selection_row(const FillRegion *region, int x, int y, int count)
{
    const RefitFill *fill = region->fill;
    for (const int end = x + count; x < end; x++) {
        if (!selected_at(region, x, y))
            continue;
        const float *estimate = buffer_at(&region->estimate, x, y);
        float *pixel = buffer_at(region->output, x, y);
        if (region->kind == FILL_KNOTS_OF_ALPHA) {
            const float alpha = *estimate;
            pixel[fill->channels] = alpha < ALPHA_ROUNDING       ? 0
                                    : alpha > 1 - ALPHA_ROUNDING ? 1
                                                                 : alpha;
            continue;
        }
        for (int c = 0; c < fill->channels; c++)
            pixel[c] = estimate[c];
        if (fill->alpha)
            pixel[fill->channels] = fill->survey.alpha.high;
    }
}

static void place_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const FillRegion *region = context;
    for (int y = band.y; y < band.y + band.height; y++)
        (region->fill->selection ? selection_row : transparency_row)(region, band.x, y, band.width);
}

/* These steps are too short to show as progress. */
static RefitStatus run_bands(Progress *progress, RefitRect rect, TileTask *task,
                             const FillRegion *region)
{
    progress_next(progress, 0);
    return workers_run_tiles(progress->job, rect, rect.width, FILL_BAND_ROWS, task, region);
}

/* Turns the knots into the filled picture, with values that span 1. */
static void complete_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const FillRegion *region = context;
    const RefitFill *fill = region->fill;
    const float scale = fill_range_scale(fill->survey.colour);
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++) {
            float *knot = buffer_at(&region->knots, x, y);
            const bool filled = fill->selection
                                    ? selected_at(region, x, y)
                                    : knot[fill->channels] < 1 || fill->options.noise > 0;
            const float *value = filled ? buffer_at(&region->estimate, x, y) : knot;
            for (int c = 0; c < fill->channels; c++)
                knot[c] = value[c] * scale;
            knot[fill->channels] = filled ? 1 : knot[fill->channels];
        }
}

/* Replaces the estimate within `rect` by the total variation filter of the filled picture. */
static RefitStatus post_filter(Progress *progress, const FillRegion *region, RefitRect rect)
{
    Job *job = progress->job;
    const RefitFill *fill = region->fill;
    const RefitBuffer filled = buffer_crop(&region->knots, region->estimate.rect);
    RefitBuffer smooth;
    TRY(run_bands(progress, filled.rect, complete_band, region));
    TRY(buffer_new(job, rect, fill->channels, true, &smooth));
    progress_next(progress, 1);
    const RefitStatus status = dtv_apply(job, &fill->dtv, &filled, &smooth);
    const float scale = fill_range_scale(fill->survey.colour);
    for (int y = rect.y; status == REFIT_OK && y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            for (int c = 0; c < fill->channels; c++)
                buffer_at(&region->estimate, x, y)[c] = buffer_at(&smooth, x, y)[c] / scale;
    memory_free(smooth.pixels);
    return status == REFIT_OK ? run_bands(progress, rect, knots_band, region) : status;
}

/* Fills colour or alpha within `rect`. */
static RefitStatus fill_part(Job *job, FillRegion *region, FillKnotKind kind, RefitRect rect)
{
    const RefitFill *fill = region->fill;
    const bool of_colour = kind == FILL_KNOTS_OF_COLOUR, dtv = of_colour && fill->options.dtv;
    const int channels = of_colour ? fill->channels : 1;
    const RefitRect support =
        rect_intersect(rect_grow(rect, refit_fill_margin(fill)), region->pixels.image.rect);
    region->kind = kind;
    region->knots = (RefitBuffer){region->memory, 0, support, channels, true};
    region->estimate = (RefitBuffer){
        region->memory + rect_area(support) * (channels + 1), 0,
        rect_intersect(rect_grow(rect, dtv ? fill->dtv_margin : 0), support), channels, false};
    Progress progress = progress_divide(job, 1 + dtv);
    TRY(run_bands(&progress, support, knots_band, region));
    progress_next(&progress, 1);
    TRY(fill->method->estimate(job, of_colour ? fill->colour_model : fill->alpha_model,
                               &region->knots, &region->estimate));
    if (dtv)
        TRY(post_filter(&progress, region, rect));
    return run_bands(&progress, rect, place_band, region);
}

static RefitStatus fill_chunks(Job *job, FillRegion *region, RefitRect area, int width, int height)
{
    const RefitFill *fill = region->fill;
    const int parts = fill->alpha_model ? 2 : 1;
    Progress progress = progress_divide(job, parts * (double)rect_area(area));
    for (int y = area.y; y < area.y + area.height; y += height)
        for (int x = area.x; x < area.x + area.width; x += width) {
            const RefitRect chunk = rect_intersect((RefitRect){x, y, width, height}, area);
            const RefitRect rect = fill_survey_bounds(&fill->survey, chunk, FILL_CELL_CHANGES);
            for (int part = 0; part < parts; part++) {
                progress_next(&progress, (double)rect_area(chunk));
                if (rect_area(rect) > 0)
                    TRY(fill_part(job, region, part ? FILL_KNOTS_OF_ALPHA : FILL_KNOTS_OF_COLOUR,
                                  rect));
            }
        }
    return REFIT_OK;
}

static RefitStatus check_buffers(Job *job, const RefitFill *fill, const RefitBuffer *input,
                                 const RefitBuffer *selection, const RefitBuffer *output)
{
    if (!fill)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the image was not analysed");
    TRY(buffer_check_pair(job, input, output));
    if (input->channels != fill->channels || input->alpha != fill->alpha ||
        !rect_contains(fill->image, input->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the input is not part of the analysed image");
    if (fill->selection != (selection != NULL))
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "a selection must be given if, and only if, one was analysed");
    if (!selection)
        return REFIT_OK;
    TRY(buffer_check(job, "selection", selection));
    if (buffer_depth(selection) != 1 || !rect_contains(selection->rect, input->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the selection must have one channel and no alpha, and cover the input");
    return REFIT_OK;
}

RefitStatus refit_fill(const RefitFill *fill, const RefitBuffer *input,
                       const RefitBuffer *selection, const RefitBuffer *output, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    TRY(check_buffers(&job, fill, input, selection, output));
    FillRegion region = {
        fill, {*input, selection ? *selection : (RefitBuffer){0}}, .output = output};
    Progress progress = progress_divide(&job, 1);
    TRY(run_bands(&progress, output->rect, copy_band, &region));
    progress_next(&progress, 1);
    const RefitRect area = fill_survey_bounds(&fill->survey, output->rect, FILL_CELL_CHANGES);
    if (rect_area(area) == 0)
        return REFIT_OK;

    const int width = equal_part(area.width, CHUNK), height = equal_part(area.height, CHUNK);
    const int margins = 2 * refit_fill_margin(fill);
    const size_t most = (size_t)int_min(width + margins, input->rect.width) *
                        int_min(height + margins, input->rect.height);
    region.memory = memory_new(most, (2 * fill->channels + 1) * sizeof(float));
    if (!region.memory)
        return job_out_of_memory(&job);
    const RefitStatus status = fill_chunks(&job, &region, area, width, height);
    memory_free(region.memory);
    return status;
}
