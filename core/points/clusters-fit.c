/* One level's least squares, B^T B alpha = B^T r, where the sparse B holds each function at the
 * knots under it.
 *
 * A fixed number of Chebyshev steps solves it. Unlike conjugate gradients they are linear in the
 * values, so rounding is not amplified. They leave out the combinations of functions that nearly
 * cancel at the knots, which would swing between them; the next level takes up the rest. */
#include <math.h>

#include "base/memory.h"
#include "base/rect.h"
#include "base/workers.h"
#include "points/clusters.h"
#include "points/rbf-basis.h"

#define STEPS 16
/* A set this large has so many levels to make up for it that half the steps will do. */
#define MANY_KNOTS 32768
#define TASKS 256
/* Below this many entries, starting threads costs more than they save. */
#define ENTRIES_PER_TASK 65536

typedef struct {
    uint32_t knot;
    float phi;
} ClusterEntry;

typedef struct {
    size_t first, count; /* of its entries */
    double scale;        /* 1 / its sum in B^T B, which brings the eigenvalues into 0..1 */
    PointValues change;  /* of its coefficient, in the last step */
} ClusterColumn;

typedef struct ClusterLevel ClusterLevel;
typedef void ClusterStep(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                         ClusterColumn *column);

struct ClusterLevel {
    const PointKnots *knots;
    const PointTree *tree;
    const PointClusters *clusters;
    PointCluster *centres;
    size_t count;
    PointValues *residuals;
    ClusterColumn *columns;
    ClusterEntry *entries;
    float *cover; /* the sum of each row of B */
    int step;

    ClusterStep *visit;
    size_t tasks;
};

static void count_column(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                         ClusterColumn *column)
{
    (void)worker;
    if (!centre->child && !centre->narrowings)
        centre->support = cluster_support(level->knots, level->tree, level->clusters, centre);
    if (centre->support > 0)
        column->count = tree_within(level->tree, centre->centre, centre->support, NULL, 0);
}

static void write_column(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                         ClusterColumn *column)
{
    TreeNeighbour *near = worker_scratch(worker, round_up((int)column->count, 1024), sizeof *near);
    if (!near)
        return;
    tree_within(level->tree, centre->centre, centre->support, near, column->count);
    const double sharpness = 1 / centre->support;
    for (size_t i = 0; i < column->count; i++)
        level->entries[column->first + i] =
            (ClusterEntry){near[i].knot, (float)rbf_wendland(sqrt(near[i].distance2) * sharpness)};
}

static void cover_knots(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                        ClusterColumn *column)
{
    (void)worker, (void)centre;
    for (size_t i = column->first; i < column->first + column->count; i++)
        level->cover[level->entries[i].knot] += level->entries[i].phi;
}

static void scale_column(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                         ClusterColumn *column)
{
    (void)worker, (void)centre;
    double sum = 0;
    for (size_t i = column->first; i < column->first + column->count; i++)
        sum += level->entries[i].phi * level->cover[level->entries[i].knot];
    /* A function that barely touches its knots must not grow to explain them. */
    column->scale = 1 / double_max(sum, 1);
}

/* The recurrence of Chebyshev's polynomials of the fourth kind, which need no least eigenvalue. */
static void change_coefficient(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                               ClusterColumn *column)
{
    (void)worker;
    const ClusterEntry *entries = level->entries + column->first;
    PointValues gradient = {0}, change = {0};
    for (size_t i = 0; i < column->count; i++)
        values_add(&gradient, entries[i].phi, &level->residuals[entries[i].knot]);
    const double k = level->step;
    values_add(&change, (2 * k - 1) / (2 * k + 3), &column->change);
    values_add(&change, (8 * k + 4) / (2 * k + 3) * column->scale, &gradient);
    values_add(&centre->coefficient, 1, &change);
    column->change = change;
}

static void change_residuals(Worker *worker, const ClusterLevel *level, PointCluster *centre,
                             ClusterColumn *column)
{
    (void)worker, (void)centre;
    const ClusterEntry *entries = level->entries + column->first;
    const PointValues change = column->change;
    for (size_t i = 0, count = column->count; i < count; i++)
        values_add(&level->residuals[entries[i].knot], -entries[i].phi, &change);
}

static void column_task(Worker *worker, const void *context, size_t index)
{
    const ClusterLevel *level = context;
    const size_t end = level->count * (index + 1) / level->tasks;
    for (size_t j = level->count * index / level->tasks; j < end; j++) {
        ClusterColumn *column = &level->columns[j];
        if ((j % 16 == 0 || column->count > 4096) && job_poll(worker->job) != REFIT_OK)
            return;
        level->visit(worker, level, &level->centres[j], column);
    }
}

/* Steps that write to the knots run as one task. */
static RefitStatus for_columns(Job *job, ClusterLevel *level, ClusterStep *visit, size_t tasks)
{
    level->visit = visit;
    level->tasks = tasks;
    return workers_run(job, tasks, column_task, level);
}

static RefitStatus solve(Job *job, ClusterLevel *level)
{
    TRY(for_columns(job, level, count_column, TASKS));
    size_t total = 0;
    for (size_t j = 0; j < level->count; j++) {
        level->columns[j].first = total;
        total += level->columns[j].count;
    }
    level->entries = memory_new(total, sizeof(ClusterEntry));
    if (!level->entries)
        return job_out_of_memory(job);

    const size_t tasks = 1 + total / ENTRIES_PER_TASK;
    TRY(for_columns(job, level, write_column, tasks));
    TRY(for_columns(job, level, cover_knots, 1));
    TRY(for_columns(job, level, scale_column, tasks));
    const int steps = level->knots->count < MANY_KNOTS ? STEPS : STEPS / 2;
    for (level->step = 0; level->step < steps; level->step++) {
        TRY(for_columns(job, level, change_coefficient, tasks));
        TRY(for_columns(job, level, change_residuals, 1));
    }
    return REFIT_OK;
}

RefitStatus clusters_fit(Job *job, const PointKnots *knots, const PointTree *tree,
                         PointClusters *clusters, size_t first, PointValues *residuals)
{
    ClusterLevel level = {knots,
                          tree,
                          clusters,
                          clusters->all + first,
                          clusters->count - first,
                          .residuals = residuals};
    level.columns = memory_new_zeroed(level.count, sizeof(ClusterColumn));
    level.cover = memory_new_zeroed(knots->count, sizeof(float));
    const RefitStatus status =
        level.columns && level.cover ? solve(job, &level) : job_out_of_memory(job);
    memory_free(level.columns);
    memory_free(level.entries);
    memory_free(level.cover);
    return status;
}
