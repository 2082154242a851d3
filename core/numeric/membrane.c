/* Minimises the sum of |grad u|^2 + stiffness looseness (Laplace u)^2 by conjugate gradients,
 * starting from the solution on a grid of half the size. */
#include "numeric/membrane.h"

#include <math.h>

#include "base/memory.h"
#include "base/rect.h"

/* The plate is stiff over about half the distance between knots: more would overshoot. */
#define LEAST_STIFFNESS 3.0f
#define MOST_STIFFNESS 60.0f
/* On the finest grid. Each coarser one, with a quarter of the cells, gets twice as many. */
#define ITERATIONS 24
#define MOST_ITERATIONS 200

typedef struct {
    const MembraneGrid *grid;
    int32_t *free_cells, *bent_cells; /* the unknowns, and where curvature counts */
    int free_count, bent_count;
    float stiffness;
    Quad *direction, *moment; /* for each cell */
    Quad *residual, *product; /* for each free cell */
} MembraneSolver;

static size_t cell_count(const MembraneGrid *grid)
{
    return (size_t)(grid->columns + 2) * (grid->rows + 2);
}

RefitStatus membrane_new(Job *job, int columns, int rows, MembraneGrid *grid)
{
    *grid = (MembraneGrid){.columns = columns, .rows = rows};
    grid->cells = memory_new_zeroed(cell_count(grid), sizeof(MembraneCell));
    return grid->cells ? REFIT_OK : job_out_of_memory(job);
}

static void coarsen(const MembraneGrid *fine, const MembraneGrid *coarse)
{
    for (int row = 0; row < coarse->rows; row++)
        for (int column = 0; column < coarse->columns; column++) {
            MembraneCell sum = {.state = MEMBRANE_OUTSIDE};
            int known = 0;
            for (int j = 0; j < 2; j++)
                for (int i = 0; i < 2; i++) {
                    const MembraneCell *child = membrane_at(fine, 2 * column + i, 2 * row + j);
                    sum.state = child->state > sum.state ? child->state : sum.state;
                    if (child->state != MEMBRANE_KNOWN)
                        continue;
                    sum.value += child->value;
                    sum.x += (child->x + i - 0.5f) / 2;
                    sum.y += (child->y + j - 0.5f) / 2;
                    sum.looseness += child->looseness;
                    known++;
                }
            const float share = 1.0f / int_max(known, 1);
            *membrane_at(coarse, column, row) = (MembraneCell){
                sum.value * share, sum.x * share, sum.y * share, sum.looseness * share, sum.state};
        }
}

/* Starts free cells from the coarse surface, and moves known values along its slope to their
 * cells' centres, so that a plane stays one. */
static void refine(const MembraneGrid *coarse, const MembraneGrid *fine)
{
    for (int row = 0; row < fine->rows; row++)
        for (int column = 0; column < fine->columns; column++) {
            const int left = int_clamp((column - 1) / 2, 0, coarse->columns - 2);
            const int top = int_clamp((row - 1) / 2, 0, coarse->rows - 2);
            const int right = int_min(left + 1, coarse->columns - 1);
            const int bottom = int_min(top + 1, coarse->rows - 1);
            const MembraneCell *a = membrane_at(coarse, left, top),
                               *b = membrane_at(coarse, right, top);
            const MembraneCell *c = membrane_at(coarse, left, bottom),
                               *d = membrane_at(coarse, right, bottom);
            const float s = column / 2.0f - 0.25f - left, t = row / 2.0f - 0.25f - top;
            const Quad above = LERP(a->value, b->value, s);
            const Quad below = LERP(c->value, d->value, s);
            const Quad across = (b->value - a->value) * (1 - t) + (d->value - c->value) * t;
            MembraneCell *cell = membrane_at(fine, column, row);
            if (cell->state == MEMBRANE_KNOWN) {
                cell->value -= (across * cell->x + (below - above) * cell->y) * 0.5f;
            } else {
                cell->value = LERP(above, below, t);
                cell->looseness = (a->looseness + b->looseness + c->looseness + d->looseness) / 4;
            }
        }
}

static inline Quad laplacian(const MembraneGrid *grid, const Quad *u, ptrdiff_t at)
{
    const ptrdiff_t steps[4] = {-1, 1, -grid->columns - 2, grid->columns + 2};
    Quad sum = {0};
    for (int i = 0; i < 4; i++)
        if (grid->cells[at + steps[i]].state != MEMBRANE_OUTSIDE)
            sum += u[at + steps[i]] - u[at];
    return sum;
}

/* The energy's gradient at `direction`, into `product`. */
static void apply(const MembraneSolver *solver)
{
    const MembraneGrid *grid = solver->grid;
    for (int i = 0; i < solver->bent_count; i++) {
        const int32_t at = solver->bent_cells[i];
        solver->moment[at] = laplacian(grid, solver->direction, at) *
                             (solver->stiffness * grid->cells[at].looseness);
    }
    for (int i = 0; i < solver->free_count; i++) {
        const int32_t at = solver->free_cells[i];
        solver->product[i] =
            laplacian(grid, solver->moment, at) - laplacian(grid, solver->direction, at);
    }
}

/* 0 for a channel that has converged. */
static Quad quotient(Quad a, Quad b)
{
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        a[c] = a[c] > 1e-20f && b[c] > 1e-20f ? a[c] / b[c] : 0;
    return a;
}

static RefitStatus iterate(Job *job, const MembraneSolver *solver, int iterations)
{
    MembraneCell *cells = solver->grid->cells;
    const size_t count = cell_count(solver->grid);
    for (size_t at = 0; at < count; at++) {
        solver->direction[at] = cells[at].value;
        solver->moment[at] = (Quad){0};
    }
    apply(solver);
    for (size_t at = 0; at < count; at++)
        solver->direction[at] = (Quad){0};
    Quad norm = {0};
    for (int i = 0; i < solver->free_count; i++) {
        solver->direction[solver->free_cells[i]] = solver->residual[i] = -solver->product[i];
        norm += solver->residual[i] * solver->residual[i];
    }
    for (int iteration = 0; iteration < iterations; iteration++) {
        TRY(job_poll(job));
        apply(solver);
        Quad curvature = {0}, next_norm = {0};
        for (int i = 0; i < solver->free_count; i++)
            curvature += solver->direction[solver->free_cells[i]] * solver->product[i];
        const Quad step = quotient(norm, curvature);
        for (int i = 0; i < solver->free_count; i++) {
            cells[solver->free_cells[i]].value += step * solver->direction[solver->free_cells[i]];
            solver->residual[i] -= step * solver->product[i];
            next_norm += solver->residual[i] * solver->residual[i];
        }
        const Quad carried = quotient(next_norm, norm);
        for (int i = 0; i < solver->free_count; i++) {
            Quad *direction = &solver->direction[solver->free_cells[i]];
            *direction = solver->residual[i] + carried * *direction;
        }
        norm = next_norm;
    }
    return REFIT_OK;
}

static void list_cells(MembraneSolver *solver)
{
    int known = 0;
    for (size_t at = 0; at < cell_count(solver->grid); at++) {
        const MembraneCell *cell = &solver->grid->cells[at];
        known += cell->state == MEMBRANE_KNOWN;
        if (cell->state == MEMBRANE_FREE)
            solver->free_cells[solver->free_count++] = at;
        if (cell->state != MEMBRANE_OUTSIDE && cell->looseness > 0)
            solver->bent_cells[solver->bent_count++] = at;
    }
    const float spacing_squared = (float)solver->free_count / int_max(known, 1);
    solver->stiffness = fminf(fmaxf(spacing_squared / 4, LEAST_STIFFNESS), MOST_STIFFNESS);
}

static RefitStatus relax(Job *job, const MembraneGrid *grid, int iterations)
{
    const size_t count = cell_count(grid);
    int32_t *lists = memory_new(count, 2 * sizeof *lists);
    Quad *vectors = memory_new(count, 4 * sizeof *vectors);
    RefitStatus status = lists && vectors ? REFIT_OK : job_out_of_memory(job);
    if (status == REFIT_OK) {
        MembraneSolver solver = {grid,
                                 .free_cells = lists,
                                 .bent_cells = lists + count,
                                 .direction = vectors,
                                 .moment = vectors + count,
                                 .residual = vectors + 2 * count,
                                 .product = vectors + 3 * count};
        list_cells(&solver);
        if (solver.free_count > 0)
            status = iterate(job, &solver, iterations);
    }
    memory_free(lists);
    memory_free(vectors);
    return status;
}

static RefitStatus solve(Job *job, const MembraneGrid *grid, int iterations)
{
    if (grid->columns == 1 && grid->rows == 1)
        return REFIT_OK;
    MembraneGrid coarse;
    TRY(membrane_new(job, (grid->columns + 1) / 2, (grid->rows + 1) / 2, &coarse));
    coarsen(grid, &coarse);
    const RefitStatus status = solve(job, &coarse, int_min(2 * iterations, MOST_ITERATIONS));
    if (status == REFIT_OK)
        refine(&coarse, grid);
    memory_free(coarse.cells);
    return status == REFIT_OK ? relax(job, grid, iterations) : status;
}

RefitStatus membrane_solve(Job *job, const MembraneGrid *grid)
{
    return solve(job, grid, ITERATIONS);
}
