/* The surface through the knots is made once, and each pixel is a value of it, so tiles agree.
 *
 * Deep in a hole, the nearest knots all lie on one bit of its rim, and a local fit would draw
 * streaks and seams. So the local methods get a ladder of surfaces, whose rung l has one knot for
 * each cell of 2^l pixels, and a pixel climbs it by its distance from the nearest knot. */
#include "filters/fill/scattered.h"

#include <math.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/options.h"
#include "points/surface.h"

/* Holds the neighbours of a pixel next to a straight rim. */
#define GATHERED_BAND 8
#define MAX_RUNGS 26
#define UPPER_NEIGHBOURS 32
/* A pixel takes the rung whose cells fit this many times between it and the nearest knot. */
#define DEPTH_IN_CELLS 2.0
/* A rung that would merge fewer than this share of the knots is the same as the one below. */
#define LEAST_MERGED 0.2
#define LADDER_TILE 16

typedef struct {
    RefitSurface *rungs[MAX_RUNGS];
    int count;
    const FillSurvey *survey;
    bool noisy;
    float low, high;
} Ladder;

RefitStatus scattered_check(Job *job, const RefitFillOptions *options)
{
    TRY(options_check(job, "neighbours", options->neighbours, 1, REFIT_MAX_NEIGHBOURS));
    TRY(options_check(job, "degree", options->degree, 0, 4));
    TRY(options_check(job, "fit", options->fit, 0, REFIT_MLS_ROBUST_BILATERAL));
    TRY(options_check(job, "m", options->m, 0.001, 10));
    TRY(options_check(job, "kernel", options->kernel, 0, REFIT_KERNEL_WENDLAND));
    TRY(options_check(job, "width", options->width, 0, 1000));
    TRY(options_check(job, "threshold", options->threshold, 0, 1));
    TRY(options_check(job, "levels", options->levels, 1, 64));
    TRY(options_check(job, "power", options->power, 0.5, 16));
    return options_check(job, "radius", options->radius, 0, 32);
}

static RefitSurfaceOptions surface_options(const FillProblem *problem)
{
    static const RefitSurfaceMethod METHODS[] = {
        [REFIT_FILL_MLS] = REFIT_SURFACE_MLS,
        [REFIT_FILL_RBF] = REFIT_SURFACE_RBF,
        [REFIT_FILL_MULTILEVEL] = REFIT_SURFACE_MULTILEVEL,
        [REFIT_FILL_DELAUNAY] = REFIT_SURFACE_DELAUNAY,
        [REFIT_FILL_SHEPARD] = REFIT_SURFACE_SHEPARD,
        [REFIT_FILL_NEAREST] = REFIT_SURFACE_NEAREST,
    };
    const RefitFillOptions *fill = problem->options;
    const double range = (double)problem->high - problem->low;
    RefitSurfaceOptions options;
    refit_surface_options_init(&options, sizeof options);
    options.method = METHODS[fill->method];
    options.neighbours = fill->neighbours;
    options.degree = fill->method == REFIT_FILL_MLS ? fill->degree : -1;
    options.kernel = fill->kernel;
    options.width = fill->width > 0 ? double_max(fill->width, 0.01) : 0;
    options.mls_method = fill->fit;
    options.m = fill->m * range;
    /* It has no step at its rim, so knots that tie for the last place make no difference. */
    options.weight = REFIT_WEIGHT_WENDLAND;
    options.threshold = fill->threshold * range;
    options.levels = fill->levels;
    options.power = fill->power;
    options.radius = fill->radius;
    return options;
}

static bool is_local(RefitSurfaceMethod method)
{
    return method == REFIT_SURFACE_MLS || method == REFIT_SURFACE_RBF ||
           method == REFIT_SURFACE_SHEPARD;
}

static RefitStatus add_rung(Job *job, RefitSurfaceOptions options, PointKnots *knots,
                            Ladder *ladder)
{
    RefitSurface **rung = &ladder->rungs[ladder->count++];
    TRY(surface_new(job, &options, knots, rung));
    (*rung)->bounded = true;
    /* Known pixels keep their values, and would be specks on a surface that misses them. */
    (*rung)->pinned = true;
    return REFIT_OK;
}

/* These rungs serve pixels that lie outside their knots, where a polynomial or an RBF would swing.
 * Inverse squared distances to a rim are Poisson's kernel, and span the hole like a membrane. */
static RefitStatus add_upper_rungs(Job *job, PointKnots *knots, Ladder *ladder)
{
    const Progress progress = progress_divide(job, 1);
    const RefitSurfaceOptions options = {
        .method = REFIT_SURFACE_SHEPARD, .neighbours = UPPER_NEIGHBOURS, .power = 2};
    for (int l = 1; l < MAX_RUNGS && ladder->rungs[l - 1]->knots.count > 4; l++) {
        RefitSurface *below = ladder->rungs[l - 1];
        progress_part(&progress, 1 - exp2(1 - l), 1 - exp2(-l));
        knots_free(knots);
        TRY(knots_copy(job, &below->knots, knots));
        TRY(knots_merge(job, knots, exp2(l)));
        if ((double)knots->count > (1 - LEAST_MERGED) * (double)below->knots.count) {
            ladder->rungs[ladder->count++] = below;
            continue;
        }
        TRY(add_rung(job, options, knots, ladder));
    }
    return REFIT_OK;
}

static RefitStatus build_ladder(Job *job, const FillProblem *problem, PointKnots *knots,
                                Ladder *ladder)
{
    const RefitSurfaceOptions options = surface_options(problem);
    const size_t most = surface_most_knots(options.method, 2);
    const int band =
        GATHERED_BAND + (options.method == REFIT_SURFACE_SHEPARD ? (int)options.radius : 0);
    const Progress progress = progress_divide(job, 1);
    progress_part(&progress, 0, 0.05);
    TRY(scattered_gather(job, problem, band, most, knots));
    if (knots->count > most)
        return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                        "the method %s takes at most %zu known pixels%s; auto takes any number",
                        surface_method(options.method)->name, most,
                        ladder->noisy ? "" : " near missing ones");

    const double denoised = ladder->noisy ? 0.4 : 0.05;
    progress_part(&progress, 0.05, denoised);
    if (ladder->noisy)
        TRY(scattered_denoise(job, problem->options->noise, knots));
    progress_part(&progress, denoised, is_local(options.method) ? 0.7 : 1);
    TRY(add_rung(job, options, knots, ladder));
    if (!is_local(options.method))
        return REFIT_OK;
    progress_part(&progress, 0.7, 1);
    return add_upper_rungs(job, knots, ladder);
}

static RefitStatus analyse(Job *job, const FillProblem *problem, void **model, int *margin)
{
    Ladder *ladder = *model = memory_new(1, sizeof *ladder);
    if (!ladder)
        return job_out_of_memory(job);
    *ladder = (Ladder){.survey = problem->survey,
                       .noisy = problem->options->noise > 0,
                       .low = problem->low,
                       .high = problem->high};
    *margin = 0;
    PointKnots knots = {0};
    const RefitStatus status = build_ladder(job, problem, &knots, ladder);
    knots_free(&knots);
    return status;
}

static void release(void *model)
{
    Ladder *ladder = model;
    for (int l = 0; ladder && l < ladder->count; l++)
        if (l + 1 == ladder->count || ladder->rungs[l] != ladder->rungs[l + 1])
            refit_surface_free(ladder->rungs[l]);
    memory_free(ladder);
}

/* The pixels of one tile that need a value. */
typedef struct {
    int count;
    Point at[LADDER_TILE * LADDER_TILE];
    double
        height[LADDER_TILE * LADDER_TILE]; /* on the ladder; -1 for a knot, which keeps its value */
    PointValues values[LADDER_TILE * LADDER_TILE];
} LadderBatch;

static void add_pixel(const Ladder *ladder, Point at, bool known, LadderBatch *batch)
{
    const RefitSurface *ground = ladder->rungs[0];
    TreeNeighbour nearest = {1, 0};
    if (known || ladder->count > 1)
        nearest = tree_closest(&ground->tree, at, NULL);
    const bool is_knot = nearest.distance2 == 0;
    const double cell2 = nearest.distance2 / (DEPTH_IN_CELLS * DEPTH_IN_CELLS);
    const int i = batch->count++;
    batch->at[i] = at;
    batch->height[i] = is_knot     ? -1
                       : cell2 > 1 ? double_min(log2(cell2) / 2, ladder->count - 1)
                                   : 0;
    batch->values[i] = is_knot ? ground->knots.values[nearest.knot] : (PointValues){0};
}

/* A pixel between two rungs gets a share of each. */
static void add_values(Worker *worker, const Ladder *ladder, int from, int to, LadderBatch *batch)
{
    _Static_assert(LADDER_TILE * LADDER_TILE <= SURFACE_BATCH, "a tile is one batch");
    Point at[LADDER_TILE * LADDER_TILE];
    PointValues values[LADDER_TILE * LADDER_TILE];
    double shares[LADDER_TILE * LADDER_TILE];
    int count = 0;
    for (int i = 0; i < batch->count; i++) {
        shares[i] = 1 - double_max(0, double_max(from - batch->height[i], batch->height[i] - to));
        at[count] = batch->at[i];
        count += shares[i] > 0;
    }
    if (count == 0)
        return;
    surface_values(worker, ladder->rungs[from], at, count, values);
    for (int i = batch->count - 1; i >= 0 && count > 0; i--)
        if (shares[i] > 0)
            values_add(&batch->values[i], shares[i], &values[--count]);
}

typedef struct {
    const Ladder *ladder;
    const RefitBuffer *knots, *estimate;
} LadderEstimate;

static void estimate_tile(Worker *worker, const void *context, RefitRect tile)
{
    const LadderEstimate *estimating = context;
    const Ladder *ladder = estimating->ladder;
    const int channels = estimating->estimate->channels;
    const RefitRect wanted = fill_survey_bounds(ladder->survey, tile, FILL_CELL_CHANGES);
    LadderBatch batch;
    batch.count = 0;
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++) {
            const float *pixel = buffer_at(estimating->knots, x, y);
            for (int c = 0; c < channels; c++)
                buffer_at(estimating->estimate, x, y)[c] = pixel[c];
            if ((pixel[channels] < 1 || ladder->noisy) && rect_has_pixel(wanted, x, y))
                add_pixel(ladder, (Point){{x, y}}, pixel[channels] > 0, &batch);
        }

    for (int from = 0, to = 0; from < ladder->count; from = ++to) {
        while (to + 1 < ladder->count && ladder->rungs[to + 1] == ladder->rungs[from])
            to++;
        add_values(worker, ladder, from, to, &batch);
    }
    for (int i = 0; i < batch.count; i++) {
        float *pixel =
            buffer_at(estimating->estimate, (int)batch.at[i].x[0], (int)batch.at[i].x[1]);
        for (int c = 0; c < channels; c++)
            pixel[c] =
                (float)double_min(ladder->high, double_max(ladder->low, batch.values[i].v[c]));
    }
}

static RefitStatus estimate(Job *job, const void *model, const RefitBuffer *knots,
                            const RefitBuffer *output)
{
    return workers_run_tiles(job, output->rect, LADDER_TILE, LADDER_TILE, estimate_tile,
                             &(LadderEstimate){model, knots, output});
}

const FillMethod fill_scattered = {analyse, estimate, release};
