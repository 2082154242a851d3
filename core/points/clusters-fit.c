/* One level's least squares: conjugate gradients on (B^T B + ridge) alpha = B^T r, where the
 * sparse B holds each function at the knots under it. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/rect.h"
#include "base/workers.h"
#include "points/clusters.h"
#include "points/rbf.h"

/* Keeps functions that nearly cancel at the knots from swinging between them. */
#define RIDGE 1e-3
/* The iteration ends when a step gains less than this share of the squared error. */
#define LEAST_GAIN 2e-3
#define MOST_STEPS 50
#define TASKS 256

typedef struct {
    uint32_t knot;
    float phi;
} Entry;

typedef struct {
    size_t first, count; /* of its entries */
    double diagonal;     /* of B^T B */
    Values gradient, direction;
} Column;

typedef struct {
    const Knots *knots;
    const Tree *tree;
    const Clusters *clusters;
    Cluster *centres;
    size_t count;
    Column *columns;
    Entry *entries; /* NULL while they are counted */
    Values *change; /* B times the direction */
} Level;

static void write_column(Worker *worker, const Level *level, const Cluster *centre, Column *column)
{
    Neighbour *near = worker_scratch(worker, round_up((int)column->count, 1024), sizeof *near);
    if (!near)
        return;
    tree_within(level->tree, centre->centre, centre->support, near, column->count);
    for (size_t i = 0; i < column->count; i++) {
        const float phi = (float)wendland(sqrt(near[i].distance2) / centre->support);
        level->entries[column->first + i] = (Entry){near[i].knot, phi};
        column->diagonal += phi * phi;
    }
}

static void column_task(Worker *worker, const void *context, size_t index)
{
    const Level *level = context;
    for (size_t j = level->count * index / TASKS; j < level->count * (index + 1) / TASKS; j++) {
        Cluster *centre = &level->centres[j];
        if (job_poll(worker->job) != REFIT_OK)
            return;
        if (centre->child)
            continue;
        if (level->entries) {
            write_column(worker, level, centre, &level->columns[j]);
            continue;
        }
        centre->support = cluster_support(level->knots, level->tree, level->clusters, centre);
        if (centre->support > 0)
            level->columns[j].count =
                tree_within(level->tree, centre->centre, centre->support, NULL, 0);
    }
}

static RefitStatus write_matrix(Job *job, Level *level)
{
    const Stage stage = stage_of(job);
    stage_part(job, stage, 0, 0.25);
    TRY(workers_run(job, TASKS, column_task, level));
    size_t total = 0;
    for (size_t j = 0; j < level->count; j++) {
        level->columns[j].first = total;
        total += level->columns[j].count;
    }
    level->entries = memory_new(total, sizeof(Entry));
    if (!level->entries)
        return job_out_of_memory(job);
    stage_part(job, stage, 0.25, 0.5);
    return workers_run(job, TASKS, column_task, level);
}

static inline RefitStatus poll_column(Job *job, const Column *column, size_t j)
{
    return column->count > 256 ? job_poll(job) : poll_sometimes(job, j);
}

/* A knot right under a function has phi = 1, so this ridge also damps one that has no knot near. */
static double ridge_of(const Column *column)
{
    return RIDGE * (column->diagonal + 1);
}

/* The gradients, scaled by the diagonal; *norm is their product with the unscaled ones. */
static RefitStatus find_gradients(Job *job, const Level *level, const Values *residuals,
                                  double *norm)
{
    *norm = 0;
    for (size_t j = 0; j < level->count; j++) {
        Column *column = &level->columns[j];
        TRY(poll_column(job, column, j));
        const Entry *entries = level->entries + column->first;
        Values sum = {0};
        for (size_t i = 0; i < column->count; i++)
            values_add(&sum, entries[i].phi, &residuals[entries[i].knot]);
        values_add(&sum, -ridge_of(column), &level->centres[j].coefficient);
        column->gradient = (Values){0};
        values_add(&column->gradient, 1 / (column->diagonal + ridge_of(column)), &sum);
        *norm += values_dot(&sum, &column->gradient);
    }
    return REFIT_OK;
}

/* The next direction and its change at the knots, which starts as zeros. */
static RefitStatus turn(Job *job, const Level *level, double kept, double *curvature)
{
    *curvature = 0;
    for (size_t j = 0; j < level->count; j++) {
        Column *column = &level->columns[j];
        TRY(poll_column(job, column, j));
        Values direction = column->gradient;
        values_add(&direction, kept, &column->direction);
        column->direction = direction;
        *curvature += ridge_of(column) * values_dot(&direction, &direction);
        const Entry *entries = level->entries + column->first;
        for (size_t i = 0, count = column->count; i < count; i++)
            values_add(&level->change[entries[i].knot], entries[i].phi, &direction);
    }
    for (size_t i = 0; i < level->knots->count; i++)
        *curvature += values_dot(&level->change[i], &level->change[i]);
    return REFIT_OK;
}

/* Returns the squared error that is left at the knots which the step reached. */
static double advance(const Level *level, double length, Values *residuals)
{
    for (size_t j = 0; j < level->count; j++)
        values_add(&level->centres[j].coefficient, length, &level->columns[j].direction);
    double error = 0;
    for (size_t i = 0; i < level->knots->count; i++) {
        values_add(&residuals[i], -length, &level->change[i]);
        if (values_dot(&level->change[i], &level->change[i]) > 0)
            error += values_dot(&residuals[i], &residuals[i]);
        level->change[i] = (Values){0};
    }
    return error;
}

static RefitStatus solve(Job *job, Level *level, Values *residuals)
{
    TRY(write_matrix(job, level));
    double last_norm = INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
        double norm, curvature;
        TRY(find_gradients(job, level, residuals, &norm));
        TRY(turn(job, level, norm / last_norm, &curvature));
        if (!(norm > 0 && curvature > 0))
            break;
        const double length = norm / curvature;
        if (length * norm < LEAST_GAIN * advance(level, length, residuals))
            break;
        last_norm = norm;
    }
    return REFIT_OK;
}

RefitStatus clusters_fit(Job *job, const Knots *knots, const Tree *tree, Clusters *clusters,
                         size_t first, Values *residuals)
{
    Level level = {knots, tree, clusters, clusters->all + first, .count = clusters->count - first};
    level.columns = memory_new_zeroed(level.count, sizeof(Column));
    level.change = memory_new_zeroed(knots->count, sizeof(Values));
    const RefitStatus status =
        level.columns && level.change ? solve(job, &level, residuals) : job_out_of_memory(job);
    free(level.columns);
    free(level.entries);
    free(level.change);
    return status;
}
