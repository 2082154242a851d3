/* The file says of each coefficient that it lay within half a step of the decoded one. Moving an
 * estimate into that box is the projection of Zakhor's and of Yang, Galatsanos and Katsaggelos's
 * deblocking; a narrower box does better, as Park and Kim found.
 *
 * The first pass finds the correction of each block, in JPEG's own samples. The second adds it. */
#include "measure/jpeg/jpeg.h"

#include <string.h>

#include "base/memory.h"
#include "base/progress.h"
#include "base/workers.h"
#include "measure/jpeg/block.h"

/* How far a decoded coefficient lies from a multiple of its step: this from rounding to 8 bits, */
#define DECODING_ROUNDING 1.0f
/* or this at the mean, since all pixels of a flat block round alike, */
#define MEAN_ROUNDING 3.0f
/* and this share of the step where all values of the block are clipped. */
#define CLIPPING 0.15f
/* In those units, a block counts fully up to a mean square of 1, and not at all from this on. */
#define MISFIT 2.0f

#define JPEG_BAND_ROWS 32

typedef struct {
    const JpegConstraint *constraint;
    const RefitBuffer *decoded, *estimate, *output;
    JpegSampling sampling;
    int planes;
    RefitRect area; /* whole units of the grid */
    /* To add to Y, Cb and Cr, in 8-bit levels, for each sample of the area. */
    float *correction[3];
    ptrdiff_t stride[3];
} JpegConstraining;

/* Whether the decoded coefficients are those of a file with these steps, from 0 to 1. */
static float trust_in(const JpegBlock *file, const float *step, float clipped_share)
{
    const float clipping = CLIPPING * sqrtf(clipped_share);
    float rounding[JPEG_FREQUENCIES];
    for (int f = 0; f < JPEG_FREQUENCIES; f++)
        rounding[f] = DECODING_ROUNDING;
    rounding[0] = MEAN_ROUNDING;
    float sums[JPEG_SIDE] = {0}, sum = 0;
    for (int row = 0; row < JPEG_FREQUENCIES; row += JPEG_SIDE)
        for (int u = 0; u < JPEG_SIDE; u++) {
            const float c = file->at[row + u], q = step[row + u];
            const float miss = (c - q * jpeg_round(c / q)) / (rounding[row + u] + clipping * q);
            sums[u] += miss * miss;
        }
    for (int u = 0; u < JPEG_SIDE; u++)
        sum += sums[u];
    const float trust = (MISFIT - sum / JPEG_FREQUENCIES) / (MISFIT - 1);
    return trust > 0 ? (trust < 1 ? trust : 1) : 0;
}

typedef struct {
    JpegPatch decoded, estimate;
} JpegUnit;

/* One block of a unit. */
typedef struct {
    int plane, x, y;
    JpegSampling sampling;
    float clipped_share;
} JpegUnitBlock;

static void correct_block(const JpegConstraining *work, const JpegUnit *unit,
                          const JpegUnitBlock *place, float *correction)
{
    const Component component = place->plane ? CHROMA : LUMA;
    const float *step = (const float *)work->constraint->trace.step[component];
    const JpegBlock file =
        jpeg_transform(&unit->decoded, place->plane, place->x, place->y, place->sampling);
    const float trust = trust_in(&file, step, place->clipped_share);
    if (trust == 0)
        return;

    /* An encoder takes the mean of a sample's pixels. */
    const JpegSampling mean = {place->sampling.width, place->sampling.height, false};
    JpegBlock change = jpeg_transform(&unit->estimate, place->plane, place->x, place->y, mean);
    const float reach = work->constraint->reach[component];
    const float slack = work->constraint->slack[component];
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        const float limit = reach * step[f] + slack, away = change.at[f] - file.at[f];
        const float held = away > limit ? limit : away < -limit ? -limit : away;
        change.at[f] = trust * (held - away);
    }
    const JpegBlock samples = jpeg_transform_back(&change);
    for (int y = 0; y < JPEG_SIDE; y++)
        memcpy(correction + y * work->stride[place->plane], samples.at + y * JPEG_SIDE,
               JPEG_SIDE * sizeof(float));
}

/* x and y count from the corner of the area. */
static void correct_unit(const JpegConstraining *work, int x, int y)
{
    const JpegSampling sampling = work->sampling;
    const int blocks = sampling.width * sampling.height;
    JpegUnit unit;
    int usable = 0;
    float clipped_sum = 0;
    for (int n = 0; n < blocks; n++) {
        const int column = n % sampling.width, row = n / sampling.width;
        const int i = x + column * JPEG_SIDE, j = y + row * JPEG_SIDE;
        const int left = work->area.x + i, top = work->area.y + j;
        const int clipped = jpeg_read_block(work->decoded, left, top, &unit.decoded, column, row);
        if (clipped == JPEG_UNUSABLE || jpeg_read_block(work->estimate, left, top, &unit.estimate,
                                                        column, row) == JPEG_UNUSABLE)
            continue;
        const JpegUnitBlock place = {0, i - x, j - y, JPEG_FULL_SAMPLING,
                                     (float)clipped / (float)(JPEG_FREQUENCIES * work->planes)};
        correct_block(work, &unit, &place, work->correction[0] + j * work->stride[0] + i);
        usable++;
        clipped_sum += place.clipped_share;
    }
    if (usable < blocks || work->planes == 1)
        return;
    JpegUnitBlock place = {1, 0, 0, jpeg_upsampling_of(&unit.decoded, sampling),
                           clipped_sum / (float)blocks};
    for (int plane = 1; plane < work->planes; plane++) {
        place.plane = plane;
        correct_block(work, &unit, &place,
                      work->correction[plane] + y / sampling.height * work->stride[plane] +
                          x / sampling.width);
    }
}

static void correct_row(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const JpegConstraining *work = context;
    for (int x = 0; x < work->area.width; x += work->sampling.width * JPEG_SIDE)
        correct_unit(work, x, (int)index * work->sampling.height * JPEG_SIDE);
}

/* Linear between the samples, across blocks too. That leaves a little of a correction undone, and
 * still does better than the parabola that keeps each sample's mean. */
static inline float spread(const float *sample, ptrdiff_t step, int pixel)
{
    return 0.75f * sample[0] + 0.25f * sample[pixel & 1 ? step : -step];
}

/* The correction of chroma at the pixels of row y of the area, but for the first and the last.
 * `between` has room for a row of samples. */
static const float *spread_row(const JpegConstraining *work, int plane, int y, float *between,
                               float *pixels)
{
    const ptrdiff_t stride = work->stride[plane];
    const float *row = work->correction[plane] + y / work->sampling.height * stride;
    if (work->sampling.height == 2) {
        for (int i = 0; i < stride; i++)
            between[i] = spread(row + i, stride, y);
        row = between;
    }
    if (work->sampling.width == 1)
        return row;
    for (int i = 1; i < stride; i++) {
        pixels[2 * i - 1] = spread(row + i - 1, 1, 1);
        pixels[2 * i] = spread(row + i, 1, 0);
    }
    return pixels;
}

static void add_row(const JpegConstraining *work, int y, const float *const correction[3])
{
    const RefitBuffer *output = work->output;
    const int depth = buffer_depth(output), first = output->rect.x - work->area.x;
    const float *from = buffer_at(work->estimate, output->rect.x, y);
    float *to = buffer_at(output, output->rect.x, y);
    for (int i = first; i < first + output->rect.width; i++, from += depth, to += depth) {
        const bool shown = pixel_confidence(from, output->channels, output->alpha) > 0;
        const float unit = shown ? 1 / JPEG_LEVELS : 0, luma = correction[0][i] * unit;
        if (output->alpha)
            to[depth - 1] = from[depth - 1];
        if (work->planes == 1) {
            to[0] = from[0] + luma;
            continue;
        }
        const float blue = correction[1][i] * unit * JPEG_CB_SPAN;
        const float red = correction[2][i] * unit * JPEG_CR_SPAN;
        const float green = (JPEG_RED * red + JPEG_BLUE * blue) * (-1 / (1 - JPEG_RED - JPEG_BLUE));
        to[0] = from[0] + (luma + red);
        to[1] = from[1] + (luma + green);
        to[2] = from[2] + (luma + blue);
    }
}

static void add_band(Worker *worker, const void *context, RefitRect band)
{
    const JpegConstraining *work = context;
    const ptrdiff_t width = work->area.width;
    float *rows = worker_scratch(worker, 4 * width, sizeof(float));
    for (int y = band.y; y < band.y + band.height && rows; y++) {
        const int j = y - work->area.y;
        const float *luma = work->correction[0] + j * width, *correction[3] = {luma, luma, luma};
        for (int plane = 1; plane < work->planes; plane++)
            correction[plane] =
                spread_row(work, plane, j, rows + (plane - 1) * width, rows + (plane + 1) * width);
        add_row(work, y, correction);
    }
}

/* The rest of a unit, and the pixel more that spreading reads. */
int jpeg_margin(const RefitJpegTrace *trace)
{
    const int pixels = int_max(trace->chroma_width, trace->chroma_height);
    return jpeg_is_traced(trace) ? pixels * JPEG_SIDE - 1 + (pixels - 1) : 0;
}

static RefitRect units_around(RefitRect rect, const RefitJpegTrace *trace, JpegSampling sampling)
{
    const int width = sampling.width * JPEG_SIDE, height = sampling.height * JPEG_SIDE;
    const int beside = sampling.width - 1, above = sampling.height - 1;
    const int x = jpeg_corner_before(rect.x - beside, trace->x, width);
    const int y = jpeg_corner_before(rect.y - above, trace->y, height);
    return (RefitRect){x, y, round_up(rect.x + rect.width + beside - x, width),
                       round_up(rect.y + rect.height + above - y, height)};
}

RefitStatus jpeg_constrain(Job *job, const JpegConstraint *constraint, const RefitBuffer *decoded,
                           const RefitBuffer *estimate, const RefitBuffer *output)
{
    const RefitJpegTrace *trace = &constraint->trace;
    const int planes = output->channels;
    if (!jpeg_is_traced(trace) || (planes != 1 && planes != 3)) {
        if (buffer_at(estimate, output->rect.x, output->rect.y) != output->pixels)
            buffer_copy(estimate, output);
        return job_poll(job);
    }
    JpegConstraining work = {constraint,         decoded,         estimate, output,
                             JPEG_FULL_SAMPLING, .planes = planes};
    if (planes == 3 && trace->chroma_width * trace->chroma_height > 1)
        work.sampling = (JpegSampling){trace->chroma_width, trace->chroma_height, false};
    work.area = units_around(output->rect, trace, work.sampling);
    const size_t luma = rect_area(work.area);
    const size_t chroma = luma / (work.sampling.width * work.sampling.height);
    float *memory = memory_new_zeroed(luma + (planes - 1) * chroma, sizeof(float));
    if (!memory)
        return job_out_of_memory(job);
    for (int plane = 0; plane < planes; plane++) {
        work.correction[plane] = plane ? memory + luma + (plane - 1) * chroma : memory;
        work.stride[plane] = work.area.width / (plane ? work.sampling.width : 1);
    }

    Progress progress = progress_divide(job, 1);
    progress_next(&progress, 0.8);
    RefitStatus status =
        workers_run(job, work.area.height / (work.sampling.height * JPEG_SIDE), correct_row, &work);
    progress_next(&progress, 0.2);
    if (status == REFIT_OK)
        status = workers_run_tiles(job, output->rect, output->rect.width, JPEG_BAND_ROWS, add_band,
                                   &work);
    memory_free(memory);
    return status;
}
