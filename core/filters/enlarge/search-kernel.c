/* Finding the members, with one group in each lane. */
#include "filters/enlarge/group.h"
#include "simd/vector.h"

/* A key is a distance with the number of its candidate in these last bits. */
#define NUMBER_BITS 255
_Static_assert(ENLARGE_CANDIDATES <= NUMBER_BITS + 1, "a key has room for every candidate");

/* Keeps keys from being denormal. */
#define LEAST_DISTANCE 1e-30f

#define COLUMNS (2 * ENLARGE_SEARCH + ENLARGE_PATCH)

/* Where column x goes when the columns of a row are sorted by their remainder of the step. The same
 * pixel of neighbouring groups then lies side by side. */
static int sorted_column(int x, int width)
{
    const int phase = x % ENLARGE_STEP, longer = width % ENLARGE_STEP;
    return phase * (width / ENLARGE_STEP) + (phase < longer ? phase : longer) + x / ENLARGE_STEP;
}

static void sort_columns(const EnlargeSearch *search)
{
    float *to = search->spare;
    for (int y = 0; y < search->height; y++)
        for (int phase = 0; phase < ENLARGE_STEP; phase++)
            for (int x = phase; x < search->width; x += ENLARGE_STEP)
                *to++ = search->plane[y * search->width + x];
}

/* `column` gives the sorted places of the columns, counted from the patch's first. */
static void rank_candidates(const EnlargeSearch *search, const float *row, const int *column,
                            Vec *keys)
{
    const ptrdiff_t width = search->width;
    Vec own[ENLARGE_PATCH][ENLARGE_PATCH], best[ENLARGE_MEMBERS];
    for (int x = 0; x < ENLARGE_PATCH; x++)
        for (int y = 0; y < ENLARGE_PATCH; y++)
            own[x][y] = vec_load(row + y * width + column[x]);
    for (int k = 0; k < ENLARGE_MEMBERS; k++)
        best[k] = vec_all(INFINITY);
    for (int c = 0; c < ENLARGE_CANDIDATES; c++) {
        const EnlargeOffset offset = search->candidates[c];
        Vec sum[2] = {vec_all(LEAST_DISTANCE), {0}};
        UNROLL
        for (int x = 0; x < ENLARGE_PATCH; x++) {
            const float *other = row + offset.y * width + column[offset.x + x];
            UNROLL
            for (int y = 0; y < ENLARGE_PATCH; y++) {
                const Vec difference = vec_load(other + y * width) - own[x][y];
                sum[(x + y) & 1] = vec_fma(difference, difference, sum[(x + y) & 1]);
            }
        }
        Vec key = (Vec)(((VecInt)(sum[0] + sum[1]) & ~NUMBER_BITS) | c);
        UNROLL
        for (int k = 0; k < ENLARGE_MEMBERS; k++) {
            const Vec better = vec_min(best[k], key);
            key = vec_max(best[k], key);
            best[k] = better;
        }
    }
    memcpy(keys, best, sizeof best);
}

/* Lists those of so many groups that are busy. Lanes past them read on into the next row. */
static int find_batch(const EnlargeSearch *search, int x, int y, int lanes, EnlargeGroup *groups)
{
    const int width = search->width, first = y * width + x;
    int busy[LANES], count = 0;
    for (int lane = 0; lane < lanes; lane++)
        if (search->busy[enlarge_patch_middle(first + lane * ENLARGE_STEP, width)] > 0)
            busy[count++] = lane;
    if (count == 0)
        return 0;

    int column[COLUMNS];
    for (int i = 0; i < COLUMNS; i++)
        column[i] = sorted_column(x - ENLARGE_SEARCH + i, width);
    Vec keys[ENLARGE_MEMBERS];
    rank_candidates(search, search->spare + y * width, column + ENLARGE_SEARCH, keys);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < ENLARGE_MEMBERS; k++) {
            const EnlargeOffset offset =
                search->candidates[((VecInt)keys[k])[busy[i]] & NUMBER_BITS];
            groups[i].at[k] = first + busy[i] * ENLARGE_STEP + offset.y * width + offset.x;
        }
    return count;
}

int KERNEL(enlarge_find_groups)(const EnlargeSearch *search, EnlargeGroup *groups)
{
    const int columns = enlarge_group_count(search->left, search->width),
              rows = enlarge_group_count(search->top, search->height);
    int count = 0;
    sort_columns(search);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column += LANES)
            count += find_batch(
                search, search->left + column * ENLARGE_STEP, search->top + row * ENLARGE_STEP,
                columns - column < LANES ? columns - column : LANES, groups + count);
    return count;
}
