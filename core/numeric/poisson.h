/* The smooth field u on a grid that minimises
 *     sum over joined cells p, q of join(p, q) (u(q) - u(p) - step(p, q))^2
 *     + sum over cells of hold(p) (u(p) - aim(p))^2,
 * which is a screened Poisson equation. */
#pragma once

#include "base/arena.h"
#include "simd/quad.h"

typedef struct {
    Quad value;         /* u */
    Quad load;          /* hold * aim, less join * step towards each neighbour */
    float right, below; /* its joins to those neighbours, 0 to 1 */
    float rim;          /* the part of `hold` that stands for a join to a fixed neighbour */
    float pull;         /* the rest of it */
} PoissonCell;

/* Its outermost cells are joined to nothing. */
typedef struct {
    PoissonCell *cells;
    int columns, rows;
} PoissonGrid;

RefitStatus poisson_solve(Arena *arena, const PoissonGrid *grid);
