/* The members of a group, with one candidate in each lane. */
#pragma once

#include "filters/denoise/group.h"
#include "filters/denoise/template/limit.h"

/* Rows of candidates that are measured at once, and share their loads. */
#define SEARCH_ROWS 4

#define SEARCH_MOST (GROUP_LARGEST_WINDOW * GROUP_LARGEST_WINDOW)
/* A list of so many times the members is short. */
#define SEARCH_SHORT 3

typedef struct {
    int count;
    ptrdiff_t at[GROUP_MOST_MEMBERS]; /* the first started the group */
} GroupMembers;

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
    const DenoiseField *field = grouping->field;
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
        distance[row * vectors] += vec_max(sum[0][row] + sum[1][row] - alike, vec_all(0));
}

/* Lists the candidates within a limit that lets `wanted` of them pass, and seldom many more. The
 * exact limit is then sought among those alone. */
INLINE int search_shortlist(const Vec *distance, int vectors, int wanted, float guess,
                            int32_t *list)
{
    enum {
        LARGEST_FLOAT_BITS = 0x7f7fffff,
        DOUBLING = 1 << 23
    };
    int32_t limit;
    memcpy(&limit, &guess, sizeof limit);
    int count = limit_count_within(distance, vectors, limit);
    if (count < wanted) {
        for (int64_t step = DOUBLING; count < wanted && limit < LARGEST_FLOAT_BITS;
             step += step / 2) {
            limit =
                (int32_t)(limit + step < LARGEST_FLOAT_BITS ? limit + step : LARGEST_FLOAT_BITS);
            count = limit_count_within(distance, vectors, limit);
        }
    }
    for (int32_t step = DOUBLING;
         count > SEARCH_SHORT * wanted && step > DOUBLING / 8 && limit > step;) {
        const int fewer = limit_count_within(distance, vectors, limit - step);
        if (fewer < wanted) {
            step /= 2;
        } else {
            limit -= step;
            count = fewer;
        }
    }
    count = 0;
    for (int i = 0; i < vectors; i++)
        count += vec_list_lanes((VecInt)distance[i] <= limit, i * LANES, list + count);
    return count;
}

/* Keeps the nearest `wanted` of the list, with all that tie, and returns how many those are. */
INLINE int search_nearest(const float *distance, int wanted, int32_t *list, int count)
{
    Vec listed[SEARCH_MOST / LANES + 1], farthest = {0};
    const int vectors = round_up(count, LANES) / LANES;
    if (count <= wanted)
        return count;
    listed[vectors - 1] = vec_all(INFINITY);
    for (int i = 0; i < count; i++)
        ((float *)listed)[i] = distance[list[i]];
    for (int i = 0; i < count / LANES; i++)
        farthest = vec_max(farthest, listed[i]);
    const int32_t limit = limit_find(listed, vectors, wanted, farthest[0] * 0.75f);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        list[kept] = list[i];
        int32_t bits;
        memcpy(&bits, (const float *)listed + i, sizeof bits);
        kept += bits <= limit;
    }
    return kept;
}

INLINE void search_members(GroupShape shape, const Grouping *grouping, ptrdiff_t centre,
                           GroupMembers *members)
{
    const DenoiseField *field = grouping->field;
    const int window = grouping->pass->window, half = window / 2;
    const int vectors = round_up(window, LANES) / LANES, width = vectors * LANES;
    const ptrdiff_t stride = field->noisy.stride, corner = centre - half * (stride + 1);
    const float nearness = grouping->nearness * group_variance(grouping, centre);
    Vec distance[SEARCH_MOST / LANES];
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

    /* The patches three pixels to the left and above are seldom far from the limit. */
    const float *all = (const float *)distance;
    const int middle = half * (width + 1), wanted = grouping->pass->members;
    const float guess = fminf(all[middle - 3] + all[middle - 3 * width], 1e30f);
    int32_t list[SEARCH_MOST + LANES];
    int count = search_shortlist(distance, window * vectors, wanted, guess, list);
    count = search_nearest(all, wanted, list, count);
    members->at[0] = centre;
    members->count = 1;
    const float rows_each = 1 / (float)width;
    for (int i = 0; i < count && members->count < GROUP_MOST_MEMBERS; i++) {
        const int row = (int)(((float)list[i] + 0.5f) * rows_each);
        members->at[members->count] = corner + row * (stride - width) + list[i];
        members->count += list[i] != middle;
    }
}
