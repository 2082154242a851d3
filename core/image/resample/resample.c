#include "image/resample/resample.h"

#include <string.h>

#include "base/buffer.h"
#include "base/scratch.h"

#define TILE_SIDE 256

/* Beside transparency, weights of both signs can cancel, and the division by their sum would blow
 * the colour up. So the sum is kept above this share of the sum of their sizes. Where alpha is
 * even, it is above 0.4 with every kernel. */
#define LEAST_WEIGHT 0.25

typedef struct {
    const Resampling *resampling;
    const ResampleKernel *kernel;
    const RefitBuffer *input, *output;
} ResampleCall;

/* The weights along one side of a tile. */
typedef struct {
    int first[TILE_SIDE]; /* counted from the start of the span that is read */
    double weight[TILE_SIDE][RESAMPLE_MOST_TAPS];
} SideWeights;

/* Its pixels are the colours times their confidence, the confidence, and any alpha. */
typedef struct {
    RefitRect rect, source;
    int taps, depth;
    SideWeights across, down;
} ResampleTile;

RefitRect resample_reach(const Resampling *resampling, const ResampleKernel *kernel,
                         RefitRect output)
{
    const ResampleAxis across = resampling->across, down = resampling->down;
    const int radius = kernel ? kernel->radius : 1;
    RefitRect reach = resample_rect(
        resample_mirror_span(resample_span(across, resample_columns(output), radius), across.from),
        resample_mirror_span(resample_span(down, resample_rows(output), radius), down.from));
    reach.x += resampling->image.x;
    reach.y += resampling->image.y;
    return reach;
}

static void copy_nearest(const Resampling *resampling, const RefitBuffer *input,
                         const RefitBuffer *output, bool only_gaps)
{
    const RefitRect rect = output->rect, image = resampling->image;
    for (int left = rect.x; left < rect.x + rect.width; left += TILE_SIDE) {
        const int width = int_min(TILE_SIDE, rect.x + rect.width - left);
        int column[TILE_SIDE];
        for (int x = 0; x < width; x++)
            column[x] = image.x + resample_nearest(resampling->across, left + x);
        for (int y = rect.y; y < rect.y + rect.height; y++) {
            const int row = image.y + resample_nearest(resampling->down, y);
            for (int x = 0; x < width; x++) {
                const float *pixel = buffer_at(input, column[x], row);
                if (!only_gaps || pixel_confidence(pixel, input->channels, false) == 0)
                    memcpy(buffer_at(output, left + x, y), pixel,
                           buffer_depth(input) * sizeof(float));
            }
        }
    }
}

void resample_keep_gaps(const Resampling *resampling, const RefitBuffer *input,
                        const RefitBuffer *output)
{
    copy_nearest(resampling, input, output, true);
}

static void weigh_side(SideWeights *side, const ResampleKernel *kernel, ResampleAxis axis,
                       ResampleSpan target, int origin)
{
    for (int i = 0; i < target.end - target.start; i++) {
        const double position = resample_position(axis, target.start + i);
        side->first[i] = resample_weights(kernel, position, side->weight[i]) - origin;
    }
}

static void drop_signs(SideWeights *side, int count, int taps)
{
    for (int i = 0; i < count; i++)
        for (int k = 0; k < taps; k++)
            side->weight[i][k] = fabs(side->weight[i][k]);
}

/* Returns whether the confidence is the same everywhere. */
static bool load_source(const ResampleCall *call, RefitRect source, double *to)
{
    const RefitBuffer *input = call->input;
    const RefitRect image = call->resampling->image;
    float least = 1, most = 0;
    for (int y = source.y; y < source.y + source.height; y++)
        for (int x = source.x; x < source.x + source.width; x++) {
            const float *pixel = buffer_at(input, image.x + resample_mirror(x, image.width),
                                           image.y + resample_mirror(y, image.height));
            const float confidence = pixel_confidence(pixel, input->channels, input->alpha);
            for (int c = 0; c < input->channels; c++)
                *to++ = confidence > 0 ? (double)pixel[c] * confidence : 0;
            *to++ = confidence;
            if (input->alpha)
                *to++ = alpha_confidence(pixel[input->channels]);
            least = confidence < least ? confidence : least;
            most = confidence > most ? confidence : most;
        }
    return least == most;
}

/* Every row of the source, at the tile's columns. */
static void sum_across(const ResampleTile *tile, const double *source, double *to)
{
    const int depth = tile->depth;
    for (int y = 0; y < tile->source.height; y++, source += tile->source.width * depth)
        for (int x = 0; x < tile->rect.width; x++)
            for (int c = 0; c < depth; c++) {
                const double *value = source + tile->across.first[x] * depth + c;
                double sum = 0;
                for (int k = 0; k < tile->taps; k++)
                    sum += tile->across.weight[x][k] * value[k * depth];
                *to++ = sum;
            }
}

static void sum_down(const ResampleTile *tile, const double *rows, double *restrict to)
{
    const int length = tile->rect.width * tile->depth;
    memset(to, 0, (size_t)length * tile->rect.height * sizeof *to);
    for (int y = 0; y < tile->rect.height; y++, to += length)
        for (int k = 0; k < tile->taps; k++) {
            const double *row = rows + (tile->down.first[y] + k) * length;
            for (int i = 0; i < length; i++)
                to[i] += tile->down.weight[y][k] * row[i];
        }
}

/* `sizes` are the sums under weights without sign; NULL if alpha is even. */
static void store_pixel(const RefitBuffer *output, const double *sums, const double *sizes,
                        float *pixel)
{
    const int channels = output->channels;
    const bool cancels = sizes && sums[channels] < LEAST_WEIGHT * sizes[channels];
    const double added = cancels ? LEAST_WEIGHT - sums[channels] / sizes[channels] : 0;
    const double weight = cancels ? LEAST_WEIGHT * sizes[channels] : sums[channels];
    const double share = weight > 0 ? 1 / weight : 0;
    for (int c = 0; c < channels; c++)
        pixel[c] = (float)((cancels ? sums[c] + added * sizes[c] : sums[c]) * share);
    if (output->alpha)
        pixel[channels] = alpha_confidence((float)sums[channels + 1]);
}

static void interpolate_tile(Worker *worker, const void *context, RefitRect rect)
{
    const ResampleCall *call = context;
    const ResampleAxis across = call->resampling->across, down = call->resampling->down;
    const int radius = call->kernel->radius, depth = buffer_depth(call->input) + 1;
    const RefitRect read = resample_rect(resample_span(across, resample_columns(rect), radius),
                                         resample_span(down, resample_rows(rect), radius));
    const size_t source_size = rect_area(read) * depth, sums_size = rect_area(rect) * depth,
                 rows_size = (size_t)rect.width * read.height * depth;
    Scratch scratch =
        scratch_of_worker(worker, scratch_floats_for(1, sizeof(ResampleTile)) +
                                      scratch_floats_for(source_size, sizeof(double)) +
                                      scratch_floats_for(rows_size, sizeof(double)) +
                                      2 * scratch_floats_for(sums_size, sizeof(double)));
    if (!scratch.block)
        return;
    ResampleTile *tile = scratch_take(&scratch, 1, sizeof *tile);
    double *source = scratch_take(&scratch, source_size, sizeof *source);
    double *rows = scratch_take(&scratch, rows_size, sizeof *rows);
    double *sums = scratch_take(&scratch, sums_size, sizeof *sums);
    double *sizes = scratch_take(&scratch, sums_size, sizeof *sizes);
    tile->rect = rect;
    tile->source = read;
    tile->taps = 2 * radius;
    tile->depth = depth;
    weigh_side(&tile->across, call->kernel, across, resample_columns(rect), read.x);
    weigh_side(&tile->down, call->kernel, down, resample_rows(rect), read.y);

    const bool even = load_source(call, read, source);
    sum_across(tile, source, rows);
    sum_down(tile, rows, sums);
    if (!even) {
        drop_signs(&tile->across, rect.width, tile->taps);
        drop_signs(&tile->down, rect.height, tile->taps);
        sum_across(tile, source, rows);
        sum_down(tile, rows, sizes);
    }
    const RefitBuffer output = buffer_crop(call->output, rect);
    for (int y = 0, i = 0; y < rect.height; y++)
        for (int x = 0; x < rect.width; x++, i += depth)
            store_pixel(&output, sums + i, even ? NULL : sizes + i,
                        buffer_at(&output, rect.x + x, rect.y + y));
    if (!even || source[output.channels] == 0)
        resample_keep_gaps(call->resampling, call->input, &output);
}

static void repeat_tile(Worker *worker, const void *context, RefitRect rect)
{
    (void)worker;
    const ResampleCall *call = context;
    const RefitBuffer output = buffer_crop(call->output, rect);
    copy_nearest(call->resampling, call->input, &output, false);
}

RefitStatus resample(Job *job, const Resampling *resampling, const ResampleKernel *kernel,
                     const RefitBuffer *input, const RefitBuffer *output)
{
    return workers_run_tiles(job, output->rect, TILE_SIDE, TILE_SIDE / 2,
                             kernel ? interpolate_tile : repeat_tile,
                             &(ResampleCall){resampling, kernel, input, output});
}
