/* The directions of a picture's edges, which no change of colours alters: not a steep curve, not
 * black and white, not a negative. Each pixel has the cosine and sine of twice the direction, from
 * the structure tensor (Di Zenzo), times how distinct it is. */
#pragma once

#include <string.h>

#include "filters/match/lattice.h"
#include "image/pixmap.h"

typedef struct {
    int width, height;
    float *values; /* two for each pixel */
} MatchEdges;

RefitStatus match_edges_find(Arena *arena, const Pixmap *thumb, MatchEdges *edges);

/* The sum of products over `block` of `a`, and the block of `b` that lies dx, dy from it. */
float match_edges_product(const MatchEdges *a, const MatchEdges *b, RefitRect block, int dx,
                          int dy);

/* Of the same size as the edges. The first float of each pixel says, from 0 to 1, how surely the
 * surroundings show the same things in both. */
RefitStatus match_edges_agreement(Arena *arena, const MatchEdges *a, const MatchEdges *b,
                                  Pixmap *agreement);
