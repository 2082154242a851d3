/* The lattice over the unit cube on which tables lie. A colour is a quad of red, green, blue and 0;
 * in a thumbnail, the fourth is the confidence. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "base/rect.h"
#include "simd/quad.h"

/* Red runs fastest, as in a .cube file. */
enum {
    MATCH_CELLS = 32,
    MATCH_SIDE = MATCH_CELLS + 1,
    MATCH_NODES = MATCH_SIDE * MATCH_SIDE * MATCH_SIDE,
    MATCH_GREY_STEP = 1 + MATCH_SIDE + MATCH_SIDE * MATCH_SIDE,
};

#define MATCH_WHITE ((Quad){1, 1, 1, 0})
#define MATCH_LUMA ((Quad){0.2126f, 0.7152f, 0.0722f, 0})

static inline float match_dot(Quad a, Quad b)
{
    const Quad product = a * b;
    return product[0] + product[1] + product[2];
}

static inline Quad match_clamp_colour(Quad colour, float low, float high)
{
    return (Quad){float_clamp(colour[0], low, high), float_clamp(colour[1], low, high),
                  float_clamp(colour[2], low, high), 0};
}

static inline int match_stride(int axis)
{
    return axis == 0 ? 1 : axis == 1 ? MATCH_SIDE : MATCH_SIDE * MATCH_SIDE;
}

/* 0 to MATCH_CELLS. */
static inline int match_coordinate(int node, int axis)
{
    return node / match_stride(axis) % MATCH_SIDE;
}

static inline Quad match_node_colour(int node)
{
    return (Quad){match_coordinate(node, 0), match_coordinate(node, 1), match_coordinate(node, 2),
                  0} /
           (float)MATCH_CELLS;
}

static inline int match_nearest_node(Quad colour)
{
    int node = 0;
    for (int axis = 0; axis < 3; axis++)
        node += (int)(float_clamp(colour[axis], 0, 1) * MATCH_CELLS + 0.5f) * match_stride(axis);
    return node;
}

/* Tetrahedral interpolation, at the nearest colour of the cube. */
static inline Quad match_look_up(const Quad *table, Quad colour)
{
    float part[3];
    for (int axis = 0; axis < 3; axis++) {
        const float at = float_clamp(colour[axis], 0, 1) * MATCH_CELLS;
        const int cell = int_min((int)at, MATCH_CELLS - 1);
        part[axis] = at - (float)cell;
        table += cell * match_stride(axis);
    }
    /* The axes by falling part. A table, because branches here could not be predicted. */
    static const int orders[8][3] = {{2, 1, 0}, {2, 0, 1}, {1, 2, 0}, {0, 1, 2},
                                     {0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {0, 1, 2}};
    const int *order =
        orders[(part[0] >= part[1]) + 2 * (part[1] >= part[2]) + 4 * (part[0] >= part[2])];
    const int first = order[0], last = order[2];
    static const int strides[3] = {1, MATCH_SIDE, MATCH_SIDE * MATCH_SIDE};
    const float most = part[first], middle = part[order[1]], least = part[last];
    return table[0] * (1 - most) + table[strides[first]] * (most - middle) +
           table[MATCH_GREY_STEP - strides[last]] * (middle - least) +
           table[MATCH_GREY_STEP] * least;
}
