/* Groups of like patches, and what in each patch its group does not support.
 *
 * Along an edge, the patches of a group differ only by a few shifts, so they span few dimensions;
 * jaggies and ringing lie outside those. With X the patches less their mean, one to a row, and s
 * the strength, a step down log det(X X' + s I) takes away M X, where M = (X X' / s + I)^-1. This
 * is the low-rank prior of Dong, Shi, Li, Ma and Huang (2014). Taking M^2 X spares more of the
 * strong dimensions. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "base/isa.h"

#define ENLARGE_PATCH 5
#define ENLARGE_AREA (ENLARGE_PATCH * ENLARGE_PATCH)
#define ENLARGE_MEMBERS 12
/* A group starts at every so many pixels, and takes its members from a disc of this radius. */
#define ENLARGE_STEP 5
#define ENLARGE_SEARCH 6
#define ENLARGE_CANDIDATES 137

/* Added to s, as a share of the trace of X X': what float needs to solve the system. */
#define ENLARGE_RIDGE 1e-5f
/* Member k counts 1 / (1 + this * k) in the mean, so that a corner keeps its own shape. */
#define ENLARGE_RANK_FADE 0.7f
/* A pixel counts exp(-this * d^2) in the result, d pixels from the centre of the patch. */
#define ENLARGE_WINDOW_FADE 0.25f

/* The top left pixels of the patches, from the most alike on. The first started the group. */
typedef struct {
    int32_t at[ENLARGE_MEMBERS];
} EnlargeGroup;

typedef struct {
    int x, y;
} EnlargeOffset;

typedef struct {
    const float *plane;
    const float *busy; /* a group starts only where this is above 0 in the middle of the patch */
    float *spare;      /* a plane to work in */
    int width, height;
    int left, top;                                /* of the first group; at least ENLARGE_SEARCH */
    EnlargeOffset candidates[ENLARGE_CANDIDATES]; /* the nearest first, which wins a tie */
} EnlargeSearch;

static inline void enlarge_list_candidates(EnlargeOffset *candidates)
{
    const int radius = ENLARGE_SEARCH;
    for (int square = 0, count = 0; count < ENLARGE_CANDIDATES; square++)
        for (int y = -radius; y <= radius; y++)
            for (int x = -radius; x <= radius; x++)
                if (x * x + y * y == square && count < ENLARGE_CANDIDATES)
                    candidates[count++] = (EnlargeOffset){x, y};
}

/* How many groups fit along a side. */
static inline int enlarge_group_count(int first, int length)
{
    return (length - ENLARGE_SEARCH - ENLARGE_PATCH - first) / ENLARGE_STEP + 1;
}

static inline int enlarge_patch_middle(int at, int width)
{
    return at + ENLARGE_PATCH / 2 * (width + 1);
}

/* Lists the groups row by row, and returns how many there are. */
typedef int EnlargeFindGroups(const EnlargeSearch *search, EnlargeGroup *groups);

KERNEL_DECLARE(EnlargeFindGroups, enlarge_find_groups);
EnlargeFindGroups enlarge_find_groups_reference;

typedef struct {
    const float *plane;
    int width;
    float strength;
    float *found, *votes;
} EnlargeFit;

/* Adds M^2 X, times the window and the group's vote, to `found`, and the vote to `votes` at the top
 * left of each patch. A group that keeps d dimensions, the trace of I - M, votes 1 / (1 + d)^2. */
typedef void EnlargeFitGroups(const EnlargeFit *fit, const EnlargeGroup *groups, int count);

KERNEL_DECLARE(EnlargeFitGroups, enlarge_fit_groups);
EnlargeFitGroups enlarge_fit_groups_reference;

/* The window is the product of this for a pixel's row and column. */
static inline float enlarge_window(int i)
{
    const int distance = i - ENLARGE_PATCH / 2;
    return expf(-ENLARGE_WINDOW_FADE * (float)(distance * distance));
}

static inline float enlarge_member_weight(int k)
{
    return 1 / (1 + ENLARGE_RANK_FADE * (float)k);
}
