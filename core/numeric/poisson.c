/* Multigrid: V-cycles of Gauss-Seidel sweeps, with four cells making one of the next grid. */
#include "numeric/poisson.h"

#include "base/number.h"

#define MOST_GRIDS 16
#define COARSEST_SIDE 4
/* Each cuts the error to about a fifth. */
#define CYCLES 4
#define SWEEPS 2

static float stiffness(const PoissonCell *cell, int columns)
{
    return cell->right + cell[-1].right + cell->below + cell[-columns].below + cell->rim +
           cell->pull;
}

static Quad force(const PoissonCell *cell, int columns)
{
    return cell->load + cell->right * cell[1].value + cell->below * cell[columns].value +
           cell[-columns].below * cell[-columns].value + cell[-1].right * cell[-1].value;
}

static RefitStatus relax(Job *job, const PoissonGrid *grid)
{
    for (int sweep = 0; sweep < 2 * SWEEPS; sweep++)
        for (int y = 1; y < grid->rows - 1; y++) {
            if (y % 64 == 0)
                TRY(job_poll(job));
            for (int x = 1 + (y + sweep) % 2; x < grid->columns - 1; x += 2) {
                PoissonCell *cell = &grid->cells[(size_t)y * grid->columns + x];
                const float total = stiffness(cell, grid->columns);
                if (total > 0)
                    cell->value = force(cell, grid->columns) / total;
            }
        }
    return REFIT_OK;
}

static PoissonCell *parent_of(const PoissonGrid *coarse, int x, int y)
{
    return &coarse->cells[(size_t)((y + 1) / 2) * coarse->columns + (x + 1) / 2];
}

static RefitStatus coarsen(Arena *arena, const PoissonGrid *grid, PoissonGrid *coarse)
{
    *coarse =
        (PoissonGrid){.columns = (grid->columns - 1) / 2 + 2, .rows = (grid->rows - 1) / 2 + 2};
    coarse->cells = arena_new(arena, (size_t)coarse->columns * coarse->rows, sizeof(PoissonCell));
    if (!coarse->cells)
        return REFIT_ERROR_MEMORY;
    for (int y = 1; y < grid->rows - 1; y++)
        for (int x = 1; x < grid->columns - 1; x++) {
            const PoissonCell *cell = &grid->cells[(size_t)y * grid->columns + x];
            PoissonCell *parent = parent_of(coarse, x, y);
            /* A join is twice as long there, and one to the rim nearly so. */
            parent->right += x % 2 ? 0 : cell->right / 2;
            parent->below += y % 2 ? 0 : cell->below / 2;
            parent->rim += cell->rim * (2.0f / 3);
            parent->pull += cell->pull;
        }
    return REFIT_OK;
}

/* Gives the coarse grid the equation of this one's error. */
static void hand_down(const PoissonGrid *grid, const PoissonGrid *coarse)
{
    for (size_t i = 0; i < (size_t)coarse->columns * coarse->rows; i++)
        coarse->cells[i].value = coarse->cells[i].load = (Quad){0};
    for (int y = 1; y < grid->rows - 1; y++)
        for (int x = 1; x < grid->columns - 1; x++) {
            const PoissonCell *cell = &grid->cells[(size_t)y * grid->columns + x];
            parent_of(coarse, x, y)->load +=
                force(cell, grid->columns) - stiffness(cell, grid->columns) * cell->value;
        }
}

static void take_up(const PoissonGrid *grid, const PoissonGrid *coarse)
{
    for (int y = 1; y < grid->rows - 1; y++)
        for (int x = 1; x < grid->columns - 1; x++)
            grid->cells[(size_t)y * grid->columns + x].value += parent_of(coarse, x, y)->value;
}

RefitStatus poisson_solve(Arena *arena, const PoissonGrid *grid)
{
    PoissonGrid grids[MOST_GRIDS] = {*grid};
    int last = 0;
    for (; last + 1 < MOST_GRIDS && int_max(grids[last].columns, grids[last].rows) > COARSEST_SIDE;
         last++)
        TRY(coarsen(arena, &grids[last], &grids[last + 1]));
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        for (int k = 0; k < last; k++) {
            if (cycle > 0 || k > 0)
                TRY(relax(arena->job, &grids[k]));
            hand_down(&grids[k], &grids[k + 1]);
        }
        for (int k = last; k >= 0; k--) {
            if (k < last)
                take_up(&grids[k], &grids[k + 1]);
            TRY(relax(arena->job, &grids[k]));
        }
    }
    return REFIT_OK;
}
