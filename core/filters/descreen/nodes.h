/* Local sums at a sheet's nodes, and the way back to its pixels: complex demodulation. */
#pragma once

#include "filters/descreen/steps.h"

/* Visits the nodes around the active cells, as the index `at`. */
#define FOR_NODES(sheet)                                                                           \
    for (int node_row = 0; node_row <= (sheet)->active.height; node_row++)                         \
        for (size_t at = sheet_node(sheet, (sheet)->active.x, (sheet)->active.y + node_row),       \
                    node_end = at + (sheet)->active.width;                                         \
             at <= node_end; at++)

/* The carrier that is 1 everywhere. */
extern const Carrier nodes_constant;

/* Gives the fundamental a grid from `scratch`, with the phase of its frequency alone. */
Fundamental nodes_fundamental(const Sheet *sheet, RefitFrequency frequency, Scratch *scratch);

/* A mean under a Hann window, `radius` nodes to each side; `from` may be `to`. */
void nodes_smooth(const Sheet *sheet, int radius, const float *from, float *spare, float *to);

/* The width in cells, as of a Gaussian, of sums that were smoothed so. */
static inline double nodes_sigma(int radius)
{
    return sqrt(1 / 6.0 + 0.13 * (radius + 1) * (radius + 1));
}

/* Demodulates, and smooths the grids. With nodes_modulate it reaches radius + 1 cells. */
void nodes_demodulate(const Modulation *modulation, int radius);

void nodes_modulate(const Modulation *modulation);

/* The same sums of a plane itself. `grid` and `spare` have room for two grids each. */
void nodes_sum(const Sheet *sheet, const float *plane, int radius, float *grid, float *spare);

/* Blurs by a Gaussian, cut at the blur's radius. Its floor is a share of the full weight. */
void nodes_blur(DescreenBlur blur, double sigma);

void nodes_shrink(const DescreenShrink *shrink);
