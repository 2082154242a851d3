/* The members of a group, with one candidate in each lane. */
#pragma once

#include "denoise/group.h"
#include "denoise/template/limit.h"

/* Rows of candidates that are measured at once, and share their loads. */
#define SEARCH_ROWS 4

typedef struct {
    int count;
    ptrdiff_t at[GROUP_MOST_MEMBERS]; /* the first started the group */
} Members;

INLINE void search_add_luma(GroupShape shape, const float *own, const float *other,
                            ptrdiff_t stride, Vec (*sum)[SEARCH_ROWS])
{
    const int side = group_side(shape);
    UNROLL
    for (int x = 0; x < side; x++) {
        UNROLL
        for (int y = 0; y < side; y++) {
            if (x < group_inset(shape, y) || x >= side - group_inset(shape, y))
                continue;
            UNROLL
            for (int row = 0; row < SEARCH_ROWS; row++) {
                const Vec d = vec_load(other + (row + y) * stride + x) - own[y * stride + x];
                sum[y & 1][row] = vec_fma(d, d, sum[y & 1][row]);
            }
        }
    }
}

/* Adds the squared distances from the patch at `centre` to some rows of candidates, from `first`
 * on. A row of `distance` has so many vectors. */
INLINE void search_measure(GroupShape shape, const Grouping *grouping, ptrdiff_t centre,
                           ptrdiff_t first, Vec *distance, int vectors)
{
    const Field *field = grouping->field;
    const ptrdiff_t stride = field->noisy.stride;
    const Vec alike = vec_all(grouping->alike * group_variance(grouping, centre));
    Vec sum[2][SEARCH_ROWS] = {0};
    for (int c = 1; c < field->plan->channels; c++) {
        UNROLL
        for (int i = 0; i < 4; i++) {
            const float *probe =
                field->guide[c] + group_probe(shape, i / 2) * stride + group_probe(shape, i % 2);
            UNROLL
            for (int row = 0; row < SEARCH_ROWS; row++) {
                const Vec d = vec_load(probe + first + row * stride) - probe[centre];
                sum[0][row] = vec_fma(d, d, sum[0][row]);
            }
        }
    }
    UNROLL
    for (int row = 0; row < SEARCH_ROWS; row++) {
        sum[0][row] *= grouping->chroma_likeness;
        sum[1][row] = vec_load(field->unusable + first + row * stride);
    }
    search_add_luma(shape, field->guide[0] + centre, field->guide[0] + first, stride, sum);
    UNROLL
    for (int row = 0; row < SEARCH_ROWS; row++)
        distance[row * vectors] += vec_max(sum[0][row] + sum[1][row], alike);
}

INLINE void search_members(GroupShape shape, const Grouping *grouping, ptrdiff_t centre,
                           Members *members)
{
    const Field *field = grouping->field;
    const int window = grouping->pass->window, half = window / 2;
    const int vectors = round_up(window, LANES) / LANES, width = vectors * LANES;
    const ptrdiff_t stride = field->noisy.stride, corner = centre - half * (stride + 1);
    const float nearness = grouping->nearness * group_variance(grouping, centre);
    Vec distance[GROUP_LARGEST_WINDOW * GROUP_LARGEST_WINDOW / LANES];
    for (int part = 0; part < vectors; part++) {
        const VecInt column = vec_lanes() + part * LANES;
        const Vec dx = vec_from_int(column - half);
        const Vec square = vec_select(column < window, dx * dx, vec_all(INFINITY));
        for (int y = 0; y < window; y++)
            distance[y * vectors + part] = (square + (float)((y - half) * (y - half))) * nearness;
    }
    for (int y = 0; y < window; y += SEARCH_ROWS)
        for (int part = 0; part < vectors; part++)
            search_measure(shape, grouping, centre, corner + y * stride + part * LANES,
                           distance + y * vectors + part, vectors);

    /* The patch two pixels to the left is seldom far from the limit. */
    const int middle = half * (width + 1);
    const float guess = fminf(((const float *)distance)[middle - 2], 1e30f);
    const int32_t limit = find_limit(distance, window * vectors, grouping->pass->members, guess);
    members->at[0] = centre;
    members->count = 1;
    for (int y = 0; y < window; y++) {
        uint64_t bits = 0;
        for (int part = 0; part < vectors; part++)
            bits |= (uint64_t)vec_bits((VecInt)distance[y * vectors + part] <= limit)
                    << part * LANES;
        bits &= ~((uint64_t)(y == half) << half);
        for (; bits && members->count < GROUP_MOST_MEMBERS; bits &= bits - 1)
            members->at[members->count++] = corner + y * stride + __builtin_ctzll(bits);
    }
}
