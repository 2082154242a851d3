/* A fit in patch space: NL-Bayes (Lebrun, Buades and Morel 2013), taken in small steps as in LIChI
 * (Herbreteau and Kervrann 2024).
 *
 * The patches that are most alike in the guide form a group. With C their covariance in the guide
 * and N that of the noise, the noise in a patch p is M (p - mean), where M = N (C + N)^-1. */
#pragma once

#include "filters/denoise/field.h"

#define GROUP_LARGEST_SIDE 8
#define GROUP_LARGEST_AREA 48
#define GROUP_LARGEST_WINDOW 48
/* Room for the members that a pass asks for, and for those that tie with the last. */
#define GROUP_MOST_MEMBERS 96

/* On the diagonal of a group's system, as a share of its trace: what float needs to solve it. */
#define GROUP_RIDGE 2e-6f

/* No pixel loses more than this many times the noise's standard deviation, as a pass weighs that.
 * It keeps a star or the end of a line that no group has understood. */
#define GROUP_MOST_NOISE 4.0f

static inline int group_side(GroupShape shape)
{
    return 4 + 2 * (int)shape;
}

static inline int group_area(GroupShape shape)
{
    return 16 * (1 + (int)shape);
}

/* Pixels that a patch leaves out at each end of a row of its square. */
static inline int group_inset(GroupShape shape, int row)
{
    const int from_end = int_min(row, group_side(shape) - 1 - row);
    if (shape == GROUP_LARGE)
        return from_end == 0 ? 2 : from_end < 3;
    return shape == GROUP_MEDIUM && from_end == 0;
}

/* Chroma is smooth in the guide, so patches are compared in it at four pixels: those of these rows
 * and columns. */
static inline int group_probe(GroupShape shape, int which)
{
    const int first = shape == GROUP_LARGE ? 2 : shape == GROUP_MEDIUM;
    return which ? group_side(shape) - 1 - first : first;
}

static inline int group_margin(const GroupPass *pass)
{
    return pass->window - 1 + group_side(pass->shape) - 1;
}

/* A pass under way. The field's noisy planes hold its data. */
typedef struct {
    /* N where the field's variance is 1, in packed rows. */
    _Alignas(64) float noise[2][GROUP_LARGEST_AREA * GROUP_LARGEST_AREA];
    const DenoiseField *field;
    const GroupPass *pass;
    ptrdiff_t pixel[GROUP_LARGEST_AREA]; /* of a patch, from its place in the planes */
    int channels;                        /* the first few take part */
    float alike, nearness;               /* for the sum of squares */
    float chroma_likeness;               /* the same, for each probe */
    float leftover[2];                   /* for the trace of C */
} Grouping;

/* The field's variance in the middle of a patch. */
static inline float group_variance(const Grouping *grouping, ptrdiff_t at)
{
    const DenoiseField *field = grouping->field;
    return field->variance[at + group_side(grouping->pass->shape) / 2 * (field->noisy.stride + 1)];
}

/* Adds the noise that the group of the patch at `centre` finds, times its vote, to the found
 * planes, and the vote at the place of each patch. */
typedef void GroupFit(const Grouping *grouping, ptrdiff_t centre);

KERNEL_DECLARE(GroupFit, group_fit);
GroupFit group_fit_reference;

/* The steps around the groups, on whole rows of the planes from `y` to before `end`. */
typedef struct {
    /* Marks the places where one of these pixels is no sample. */
    void (*mark_unusable)(const DenoiseField *field, const ptrdiff_t *pixel, int count, int y,
                          int end);
    /* From the estimate in the guide planes to the data and the guide of the pass. */
    void (*begin)(const Grouping *grouping, int y, int end);
    /* From the sums to the next estimate. A pixel in no group keeps its guide. */
    void (*resolve)(const Grouping *grouping, int y, int end);
} GroupRowKernels;

KERNEL_DECLARE(const GroupRowKernels, group_row_kernels);
