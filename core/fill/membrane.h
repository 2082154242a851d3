/* A smooth surface through the known cells of a coarse grid: a membrane across holes, which cannot
 * overshoot, and a stiff plate between lone knots, which a membrane would show as tent poles. */
#pragma once

#include "base/job.h"

/* All channels of one cell. */
typedef float Channels __attribute__((vector_size(REFIT_MAX_CHANNELS * sizeof(float))));

typedef enum {
    CELL_OUTSIDE,
    CELL_FREE,
    CELL_KNOWN
} CellState;

typedef struct {
    Channels value;
    float x, y;      /* where a known value holds, from the cell's centre, in cells */
    float looseness; /* 1 for a lone knot, 0 for a cell that is well covered */
    CellState state;
} Cell;

/* Rows of cells, with a frame of one CELL_OUTSIDE around them. */
typedef struct {
    Cell *cells;
    int columns, rows;
} Grid;

static inline Cell *grid_at(const Grid *grid, int column, int row)
{
    return grid->cells + (ptrdiff_t)(row + 1) * (grid->columns + 2) + column + 1;
}

/* All CELL_OUTSIDE; released with free(grid->cells). */
RefitStatus grid_new(Job *job, int columns, int rows, Grid *grid);

/* Gives every cell the value at its centre. At least one must be known. */
RefitStatus membrane_solve(Job *job, const Grid *grid);
