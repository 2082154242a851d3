/* Fitting the groups, with one group in each lane. */
#include "filters/enlarge/group.h"
#include "numeric/template/sweep.h"
#include "simd/vector.h"

enum {
    MEMBERS = ENLARGE_MEMBERS,
    PATCH = ENLARGE_PATCH,
    AREA = ENLARGE_AREA
};
static_assert(MEMBERS <= SWEEP_MOST_IN_LANES, "the members are the rows of a matrix");
static_assert(PATCH == 5 && MEMBERS % 4 == 0, "a row is a quad and a pixel; products go by fours");

/* Transposes four vectors within each quad of lanes. */
INLINE void transpose_quads(Vec *v)
{
    const VecInt lane = vec_lanes(), quad = lane & ~3;
    const VecInt singles = quad + (lane >> 1 & 1) + (lane & 1) * LANES,
                 pairs = quad + (lane & 1) + (lane >> 1 & 1) * LANES;
    const Vec a = vec_shuffle(v[0], v[1], singles), b = vec_shuffle(v[0], v[1], singles + 2),
              c = vec_shuffle(v[2], v[3], singles), d = vec_shuffle(v[2], v[3], singles + 2);
    v[0] = vec_shuffle(a, c, pairs);
    v[1] = vec_shuffle(a, c, pairs + 2);
    v[2] = vec_shuffle(b, d, pairs);
    v[3] = vec_shuffle(b, d, pairs + 2);
}

/* Where the first four pixels of a lane's row lie, so that transposing puts them into that lane. */
INLINE float *quad_of(Vec *row, int lane)
{
    return (float *)(row + lane % 4) + lane / 4 * 4;
}

/* Lanes past the last group repeat the first. */
static void gather(const EnlargeFit *fit, const EnlargeGroup *groups, int lanes,
                   Vec patches[MEMBERS][AREA])
{
    const ptrdiff_t width = fit->width;
    for (int lane = 0; lane < LANES; lane++)
        for (int k = 0; k < MEMBERS; k++) {
            const float *from = fit->plane + groups[lane < lanes ? lane : 0].at[k];
            UNROLL
            for (int y = 0; y < PATCH; y++) {
                Vec *row = patches[k] + y * PATCH;
                memcpy(quad_of(row, lane), from + y * width, sizeof(Quad));
                ((float *)(row + 4))[lane] = from[y * width + 4];
            }
        }
    for (int k = 0; k < MEMBERS; k++)
        for (int y = 0; y < PATCH; y++)
            transpose_quads(patches[k] + y * PATCH);
}

static void scatter(const EnlargeFit *fit, const EnlargeGroup *groups, int lanes,
                    Vec patches[MEMBERS][AREA], Vec vote)
{
    const ptrdiff_t width = fit->width;
    /* The members of a group overlap, and a load waits long for a store that it overlaps in part.
     */
    for (int k = 0; k < MEMBERS; k++)
        for (int lane = 0; lane < lanes; lane++) {
            float *to = fit->found + groups[lane].at[k];
            fit->votes[groups[lane].at[k]] += vote[lane];
            UNROLL
            for (int y = 0; y < PATCH; y++) {
                Vec *row = patches[k] + y * PATCH;
                quad_store(to + y * width,
                           quad_load(to + y * width) + quad_load(quad_of(row, lane)));
                to[y * width + 4] += ((float *)(row + 4))[lane];
            }
        }
}

/* Differences from the first member keep their digits where the values are large. */
static void centre(Vec patches[MEMBERS][AREA], const float *weight)
{
    for (int i = 0; i < AREA; i++) {
        const Vec origin = patches[0][i];
        Vec mean = {0};
        UNROLL
        for (int k = 1; k < MEMBERS; k++)
            mean = vec_fma(patches[k][i] - origin, vec_all(weight[k]), mean);
        UNROLL
        for (int k = 0; k < MEMBERS; k++)
            patches[k][i] = patches[k][i] - origin - mean;
    }
}

/* The products of every two of the MEMBERS rows. */
INLINE void multiply_rows(const Vec *rows, int length, Vec product[MEMBERS][MEMBERS])
{
    for (int a = 0; a < MEMBERS; a += 4)
        for (int b = 0; b < a + 4; b += 2) {
            Vec sum[4][2] = {0};
            for (int i = 0; i < length; i++) {
                UNROLL
                for (int j = 0; j < 8; j++)
                    sum[j / 2][j % 2] = vec_fma(rows[(a + j / 2) * length + i],
                                                rows[(b + j % 2) * length + i], sum[j / 2][j % 2]);
            }
            UNROLL
            for (int j = 0; j < 8; j++)
                product[a + j / 2][b + j % 2] = product[b + j % 2][a + j / 2] = sum[j / 2][j % 2];
        }
}

/* Turns X X' into -M by the sweep operator. */
static void find_share(Vec matrix[MEMBERS][MEMBERS], float strength)
{
    Vec trace = {0};
    for (int a = 0; a < MEMBERS; a++)
        trace += matrix[a][a];
    const Vec scale = 1 / (trace * ENLARGE_RIDGE + strength);
    for (int a = 0; a < MEMBERS; a++) {
        for (int b = 0; b <= a; b++)
            matrix[a][b] *= scale;
        matrix[a][a] += 1;
    }
    sweep_lanes(MEMBERS, (Vec *)matrix);
}

/* Replaces one row of every patch by the product with `gain`, weighted and ready to scatter. */
static void apply_to_row(Vec patches[MEMBERS][AREA], int y, Vec gain[MEMBERS][MEMBERS],
                         const Vec *weight)
{
    Vec rows[MEMBERS][PATCH];
    for (int k = 0; k < MEMBERS; k++)
        memcpy(rows[k], patches[k] + y * PATCH, sizeof rows[k]);
    for (int a = 0; a < MEMBERS; a += 2) {
        Vec sum[2][PATCH] = {0};
        for (int b = 0; b < MEMBERS; b++) {
            UNROLL
            for (int j = 0; j < 2 * PATCH; j++)
                sum[j % 2][j / 2] = vec_fma(gain[a + j % 2][b], rows[b][j / 2], sum[j % 2][j / 2]);
        }
        UNROLL
        for (int j = 0; j < 2; j++) {
            Vec *row = patches[a + j] + y * PATCH;
            UNROLL
            for (int x = 0; x < PATCH; x++)
                row[x] = sum[j][x] * weight[x];
            transpose_quads(row);
        }
    }
}

void KERNEL(enlarge_fit_groups)(const EnlargeFit *fit, const EnlargeGroup *groups, int count)
{
    float window[PATCH], member_weight[MEMBERS], total = 0;
    for (int i = 0; i < PATCH; i++)
        window[i] = enlarge_window(i);
    for (int k = 0; k < MEMBERS; k++)
        total += enlarge_member_weight(k);
    for (int k = 0; k < MEMBERS; k++)
        member_weight[k] = enlarge_member_weight(k) / total;

    for (int first = 0; first < count; first += LANES) {
        const int lanes = count - first < LANES ? count - first : LANES;
        Vec patches[MEMBERS][AREA], share[MEMBERS][MEMBERS], gain[MEMBERS][MEMBERS];
        gather(fit, groups + first, lanes, patches);
        centre(patches, member_weight);
        multiply_rows((const Vec *)patches, AREA, share);
        find_share(share, fit->strength);
        multiply_rows((const Vec *)share, MEMBERS, gain);
        Vec kept = vec_all(MEMBERS);
        for (int k = 0; k < MEMBERS; k++)
            kept += share[k][k];
        const Vec vote = 1 / ((1 + kept) * (1 + kept));
        for (int y = 0; y < PATCH; y++) {
            Vec weight[PATCH];
            for (int x = 0; x < PATCH; x++)
                weight[x] = vote * (window[y] * window[x]);
            apply_to_row(patches, y, gain, weight);
        }
        scatter(fit, groups + first, lanes, patches, vote);
    }
}
