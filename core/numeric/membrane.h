/* A smooth surface through the known cells of a coarse grid: a membrane across holes, which cannot
 * overshoot, and a stiff plate between lone knots, which a membrane would show as tent poles.
 * Mixing the two gives Smith and Wessel's spline in tension (1990). */
#pragma once

#include "base/job.h"
#include "simd/quad.h"

typedef enum {
    MEMBRANE_OUTSIDE,
    MEMBRANE_FREE,
    MEMBRANE_KNOWN
} MembraneState;

typedef struct {
    Quad value;
    float x, y;      /* where a known value holds, from the cell's centre, in cells */
    float looseness; /* 1 for a lone knot, 0 for a cell that is well covered */
    MembraneState state;
} MembraneCell;

/* Rows of cells, with a frame of one MEMBRANE_OUTSIDE around them. */
typedef struct {
    MembraneCell *cells;
    int columns, rows;
} MembraneGrid;

static inline MembraneCell *membrane_at(const MembraneGrid *grid, int column, int row)
{
    return grid->cells + (ptrdiff_t)(row + 1) * (grid->columns + 2) + column + 1;
}

/* All MEMBRANE_OUTSIDE; released with memory_free(grid->cells). */
RefitStatus membrane_new(Job *job, int columns, int rows, MembraneGrid *grid);

/* Gives every cell the value at its centre. At least one must be known. */
RefitStatus membrane_solve(Job *job, const MembraneGrid *grid);
