/* The smooth field u on a grid that minimises
 *     sum over joined cells p, q of (u(q) - u(p) - step(p, q))^2 + sum of hold(p) (u(p) - aim(p))^2,
 * which is a screened Poisson equation. */
#pragma once

#include "heal/level.h"

typedef struct {
    Channels value; /* u */
    Channels load;  /* hold * aim, and the steps towards this cell less those from it */
    float right, below; /* 1 where it is joined to that neighbour */
    float rim;          /* the part of `hold` that stands for a join to a fixed neighbour */
    float pull;         /* the rest of it */
} HealCell;

/* Its outermost cells are joined to nothing. */
typedef struct {
    HealCell *cells;
    int columns, rows;
} HealGrid;

RefitStatus heal_poisson_solve(HealArena *arena, const HealGrid *grid);
