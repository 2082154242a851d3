#include "filters/fill/local.h"

#include <math.h>
#include <string.h>

#include "filters/fill/fit.h"
#include "filters/fill/guide.h"
#include "image/blur.h"

/* The structure is averaged over this many blocks to each side: widely while the guide is rough,
 * and closely for the last pass. */
#define WIDE_BLUR 4
#define CLOSE_BLUR 1

typedef struct {
    Job *job;
    const LocalFill *fill;
    const Planes *knots;
    RefitRect image, area;
    float noisiness; /* 0 to 1: moves the settings from those for exact knots to those for noisy */
    FillBlocks blocks;
    Planes votes, estimate;
    float *trust; /* for each pixel */
    float *tensor[3], *blurred_rows, *row[3];
} LocalFillTile;

/* How many blocks beyond those of the output are fitted, with `later` passes still to come. */
static int extra_blocks(int later)
{
    return 1 + (later > 0 ? CLOSE_BLUR + 1 + (later - 1) * (WIDE_BLUR + 1) : 0);
}

int local_fill_margin(const LocalFill *fill)
{
    return FILL_BLOCK * extra_blocks(fill->passes - 1) + 1 + fill->reach;
}

size_t local_fill_floats(const LocalFill *fill, RefitRect area, int channels)
{
    const RefitRect rect = rect_grow(area, local_fill_margin(fill));
    const RefitRect lattice = {0, 0, rect.width / FILL_BLOCK, rect.height / FILL_BLOCK};
    return 2 * planes_floats(rect, channels) + 5 * scratch_floats(rect_area(lattice)) +
           3 * scratch_floats(rect.width + MAX_LANES) +
           scratch_floats_for(fill_blocks_most_batches(lattice), sizeof(FillBatch));
}

static void lay_out(LocalFillTile *tile, Scratch scratch)
{
    const Planes *knots = tile->knots;
    const RefitRect lattice =
        rect_grow(fill_blocks_around(tile->area), extra_blocks(tile->fill->passes - 1));
    tile->votes = planes_take(&scratch, knots->rect, knots->channels);
    tile->estimate = planes_take(&scratch, knots->rect, knots->channels);
    tile->trust = tile->estimate.confidence;
    /* Lanes beyond the edge of an area read these; their results are not used. */
    memset(tile->estimate.value[0], 0, planes_floats(knots->rect, knots->channels) * sizeof(float));
    tile->estimate.confidence = knots->confidence;
    for (int t = 0; t < 3; t++) {
        tile->tensor[t] = scratch_take_floats(&scratch, rect_area(lattice));
        memset(tile->tensor[t], 0, rect_area(lattice) * sizeof(float));
        tile->row[t] = scratch_take_floats(&scratch, knots->rect.width + MAX_LANES);
    }
    tile->blurred_rows = scratch_take_floats(&scratch, rect_area(lattice));
    tile->blocks = (FillBlocks){.lattice = lattice,
                                .trust = scratch_take_floats(&scratch, rect_area(lattice))};
    tile->blocks.batches =
        scratch_take(&scratch, fill_blocks_most_batches(lattice), sizeof(FillBatch));
}

/* Bilinear between the centres of the blocks. */
static void spread_trust(const LocalFillTile *tile)
{
    const RefitRect lattice = tile->blocks.lattice, pixels = fill_blocks_pixels(lattice);
    for (int y = 1; y < pixels.height - 1; y++) {
        const float *above = tile->blocks.trust + (y - 1) / FILL_BLOCK * lattice.width;
        const float *below = (y - 1) % FILL_BLOCK ? above + lattice.width : above;
        float *column = tile->row[0];
        for (int i = 0; i < lattice.width; i++)
            column[i] = LERP(above[i], below[i], (float)((y - 1) % FILL_BLOCK) / FILL_BLOCK);
        float *trust = tile->trust + planes_index(tile->knots, pixels.x + 1, pixels.y + y);
        for (int i = 0; i < lattice.width - 1; i++)
            for (int j = 0; j < FILL_BLOCK; j++)
                *trust++ = LERP(column[i], column[i + 1], (float)j / FILL_BLOCK);
        *trust = column[lattice.width - 1];
    }
}

static float mix(const LocalFillTile *tile, float exact, float noisy)
{
    return LERP(exact, noisy, tile->noisiness);
}

/* Sets the tensor of `blocks` from the estimate. */
static void measure_structure(const LocalFillTile *tile, RefitRect blocks, bool last)
{
    const FillGradients gradients = {
        .guide = &tile->estimate,
        .confidence = tile->knots->confidence,
        .image = tile->image,
        .known_weight = mix(tile, 3, 1.5f),
        .colour_gain = mix(tile, 3, 0.7f),
        .row = {tile->row[0], tile->row[1], tile->row[2]},
    };
    const int radius = last ? CLOSE_BLUR : WIDE_BLUR;
    const RefitRect lattice = tile->blocks.lattice, around = rect_grow(blocks, radius);
    for (int y = around.y; y < around.y + around.height; y++) {
        const ptrdiff_t at = rect_index(lattice, around.x, y);
        float *const rows[3] = {tile->tensor[0] + at, tile->tensor[1] + at, tile->tensor[2] + at};
        KERNEL_PICK(fill_guide_kernels, tile->job->isa)
            ->structure(&gradients, (RefitRect){around.x, y, around.width, 1}, rows);
    }

    const BlurTaps taps = blur_gaussian(last ? mix(tile, 0.52f, 1) : 1.6f, radius);
    const size_t first = rect_index(lattice, blocks.x, blocks.y);
    for (int t = 0; t < 3; t++)
        blur_with_margin(&taps, (BlurArea){tile->tensor[t] + first, tile->blurred_rows + first,
                                           tile->tensor[t] + first, blocks.width, blocks.height,
                                           lattice.width});
}

static FillWindow window_within(int square, ptrdiff_t stride)
{
    FillWindow window = {0};
    for (int dy = -4; dy <= 4; dy++)
        for (int dx = -4; dx <= 4; dx++)
            if (dx * dx + dy * dy <= square) {
                window.step[window.count] = dy * stride + dx;
                window.dx[window.count] = dx;
                window.dy[window.count++] = dy;
            }
    return window;
}

/* Found by search on photographs. */
static FillFit settings_for(const LocalFillTile *tile, bool first, bool last)
{
    FillFit fit = {
        .knots = tile->knots,
        .guide = &tile->estimate,
        .tensor = {tile->tensor[0], tile->tensor[1], tile->tensor[2]},
        .first = first,
        .knot_count = 14,
        .length = mix(tile, 0.2f, 1.2f),
        .cusp = 0.6f,
        .cusp_on_edge = 0.2f,
        .nugget = 0.001f,
        .noise = tile->fill->noise * tile->fill->noise,
        .focus = 1.5f,
    };
    if (first) {
        fit.knot_count = 10;
        fit.length = mix(tile, 0.25f, 0.4f);
        fit.cusp = 0.85f;
        fit.nugget += 0.1f * tile->noisiness;
        fit.noise = 0;
    } else if (last) {
        fit.knot_count = FILL_MOST_KNOTS;
        fit.length = 1;
        fit.cusp = mix(tile, 0.72f, 0.45f);
        fit.tone = mix(tile, 0.05f, 0);
        fit.soft_colour = fit.noise > 0;
        fit.focus = mix(tile, 0.7f, 0.4f);
    }
    return fit;
}

/* Block by block, so that a pixel gets its votes in the same order in every tile. */
static void add_votes(const LocalFillTile *tile, const FillWindow *window, ptrdiff_t centre,
                      const FillVotes *votes, int lane)
{
    const Planes *sums = &tile->votes;
    for (int c = 0; c <= sums->channels; c++) {
        float *sum = (c < sums->channels ? sums->value[c] : sums->confidence) + centre;
        for (int p = 0; p < window->count; p++)
            sum[window->step[p]] += votes->sum[p][c][lane];
    }
}

static void fit_blocks(const LocalFillTile *tile, const FillFit *fit, RefitRect blocks)
{
    const Isa isa = tile->job->isa;
    FillFitBatch *const fit_batch =
        isa == ISA_REFERENCE ? fill_fit_batch_reference : KERNEL_PICK(fill_fit_batch, isa);
    const RefitRect lattice = tile->blocks.lattice;
    FillVotes votes = {0};
    for (int b = 0; b < tile->blocks.batch_count && job_poll(tile->job) == REFIT_OK; b++) {
        FillBatch *batch = &tile->blocks.batches[b];
        bool fitted = false;
        for (int lane = 0; lane < batch->count; lane++) {
            if (!rect_has_pixel(blocks, lattice.x + batch->place[lane] % lattice.width,
                                lattice.y + batch->place[lane] / lattice.width))
                continue;
            if (!fitted)
                fit_batch(fit, batch, &votes);
            fitted = true;
            add_votes(tile, fit->window, batch->centre[lane], &votes, lane);
        }
        if (fit->first)
            batch->flatness = votes.flatness;
    }
}

static void run_pass(const LocalFillTile *tile, int pass)
{
    const int later = tile->fill->passes - 1 - pass;
    const RefitRect blocks = rect_grow(fill_blocks_around(tile->area), extra_blocks(later));
    if (pass > 0)
        measure_structure(tile, blocks, later == 0);

    /* 5 by 5 pixels are enough for a guide; the result is smoother with a disc of 9 across. */
    const FillWindow window = window_within(later > 0 ? 8 : 20, tile->knots->stride);
    FillFit fit = settings_for(tile, pass == 0, later == 0);
    fit.window = &window;
    const Planes *knots = tile->knots;
    memset(tile->votes.value[0], 0, planes_floats(knots->rect, knots->channels) * sizeof(float));
    fit_blocks(tile, &fit, blocks);

    const RefitRect complete = later > 0 ? rect_grow(fill_blocks_pixels(blocks), -2) : tile->area;
    KERNEL_PICK(fill_guide_kernels, tile->job->isa)
        ->count_votes(knots, &tile->votes, tile->blocks.all_trusted ? NULL : tile->trust,
                      tile->fill->noise == 0, complete, &tile->estimate);
}

Planes local_fill(Job *job, const LocalFill *fill, const Planes *knots, RefitRect image,
                  RefitRect area, Scratch scratch)
{
    const float variance = fill->noise * fill->noise, typical = 0.02f;
    LocalFillTile tile = {job,   fill, knots,
                          image, area, .noisiness = variance / (variance + typical * typical)};
    lay_out(&tile, scratch);
    /* There are no votes yet, so their memory is free. */
    uint8_t *kinds = (uint8_t *)tile.votes.confidence;
    fill_blocks_find(&(FillBlockSearch){knots, image, fill->reach, fill->noise > 0, kinds},
                     &tile.blocks);
    if (!tile.blocks.all_trusted)
        spread_trust(&tile);
    for (int pass = 0; pass < fill->passes; pass++)
        run_pass(&tile, pass);
    return tile.estimate;
}
