/* One group of like patches. The search has one candidate in each lane; the fit has the pixels of
 * a patch in its lanes, and takes the channels one by one. */
#include "filters/denoise/first/steps.h"
#include "filters/denoise/template/limit.h"

#define PARTS (FIRST_PATCH_AREA / LANES)
#define MOST_MEMBERS (FIRST_LARGEST_WINDOW * FIRST_LARGEST_WINDOW)
/* Rows of a product that are summed at once: enough to hide the latency of a multiply-add. */
#define ROWS (8 / PARTS)

typedef float FirstQuad __attribute__((vector_size(FIRST_PATCH_SIDE * sizeof(float))));

typedef union {
    float value[FIRST_PATCH_AREA];
    FirstQuad row[FIRST_PATCH_SIDE];
    Vec part[PARTS];
} FirstPatch;

typedef struct {
    int count;
    ptrdiff_t at[MOST_MEMBERS]; /* the first started the group */
} FirstMembers;

/* Adds the squared distances from the patch at `centre` to four rows of candidates, from `first`
 * on. */
INLINE void measure_rows(const DenoiseField *field, ptrdiff_t centre, ptrdiff_t first,
                         Vec *distance)
{
    const ptrdiff_t stride = field->noisy.stride;
    Vec sum[2][4] = {0};
    for (int c = 0; c < field->plan->channels; c++) {
        const float *own = field->guide[c] + centre, *other = field->guide[c] + first;
        UNROLL
        for (int x = 0; x < FIRST_PATCH_SIDE; x++) {
            UNROLL
            for (int y = 0; y < FIRST_PATCH_SIDE; y++) {
                UNROLL
                for (int row = 0; row < 4; row++) {
                    const Vec d = vec_load(other + (row + y) * stride + x) - own[y * stride + x];
                    sum[y & 1][row] = vec_fma(d, d, sum[y & 1][row]);
                }
            }
        }
    }
    UNROLL
    for (int row = 0; row < 4; row++)
        distance[row * PARTS] +=
            sum[0][row] + sum[1][row] + vec_load(field->unusable + first + row * stride);
}

/* `bits` has one for each place of the window, row by row. The list goes through every fourth
 * column at a time, so that patches which follow each other share no part of a row: a load must
 * wait long for a store that it overlaps in part. */
INLINE void list_members(const uint64_t *bits, ptrdiff_t corner, ptrdiff_t stride,
                         FirstMembers *members)
{
    const uint64_t fourth = 0x1111111111111111;
    int count = 1;
    for (int phase = 0; phase < 4; phase++) {
        uint64_t mixed = 0;
        UNROLL
        for (int word = 0; word < 4; word++)
            mixed |= (bits[word] >> phase & fourth) << word;
        for (; mixed; mixed &= mixed - 1) {
            const unsigned i = __builtin_ctzll(mixed);
            members->at[count++] = corner + (i % 4 * 4 + i / 16) * stride + (i & 12) + phase;
        }
    }
    members->count = count;
}

static void find_members(const DenoiseField *field, const FirstPass *pass, ptrdiff_t centre,
                         FirstMembers *members)
{
    const ptrdiff_t stride = field->noisy.stride, corner = centre - pass->window / 2 * (stride + 1);
    Vec distance[FIRST_LARGEST_WINDOW * PARTS];
    const float variance = field->plan->first.variance * field->variance[centre + stride + 1];
    for (int part = 0; part < PARTS; part++) {
        const VecInt column = vec_lanes() + part * LANES;
        const Vec dx = vec_from_int(column - pass->window / 2);
        const Vec square = vec_select(column < pass->window, dx * dx, vec_all(INFINITY));
        for (int y = 0, dy = -pass->window / 2; y < pass->window; y++, dy++)
            distance[y * PARTS + part] = (square + (float)(dy * dy)) * (FIRST_NEARNESS * variance);
    }
    for (int x = 0; x < pass->window; x += LANES)
        for (int y = 0; y < pass->window; y += 4)
            measure_rows(field, centre, corner + y * stride + x, distance + y * PARTS + x / LANES);
    /* The patch two pixels to the left is seldom far from the limit. */
    const float guess =
        ((const float *)distance)[pass->window / 2 * (FIRST_LARGEST_WINDOW + 1) - 2];
    const int32_t limit =
        limit_find(distance, pass->window * PARTS, pass->members, fminf(guess, 1e30f));
    uint64_t bits[FIRST_LARGEST_WINDOW / 4] = {0};
    for (int i = 0; i < pass->window * PARTS; i++)
        bits[i / (4 * PARTS)] |= (uint64_t)vec_bits((VecInt)distance[i] <= limit)
                                 << (i * LANES % 64);
    const int middle = pass->window / 2 * (FIRST_LARGEST_WINDOW + 1);
    bits[middle / 64] &= ~((uint64_t)1 << middle % 64);
    members->at[0] = centre;
    list_members(bits, corner, stride, members);
}

INLINE FirstQuad first_quad_load(const float *from)
{
    FirstQuad quad;
    memcpy(&quad, from, sizeof quad);
    return quad;
}

/* A vector's worth of a patch's rows. */
INLINE Vec load_rows(const float *from, ptrdiff_t stride)
{
#if LANES == 16
    Vec rows = _mm512_castps128_ps512(first_quad_load(from));
    rows = _mm512_insertf32x4(rows, first_quad_load(from + stride), 1);
    rows = _mm512_insertf32x4(rows, first_quad_load(from + 2 * stride), 2);
    return _mm512_insertf32x4(rows, first_quad_load(from + 3 * stride), 3);
#elif LANES == 8
    return _mm256_loadu2_m128(from + stride, from);
#else
    (void)stride;
    return first_quad_load(from);
#endif
}

/* The members' patches of one plane, less their mean. Returns the sum of their squares. */
INLINE float gather(const float *plane, ptrdiff_t stride, const FirstMembers *members,
                    FirstPatch *patches)
{
    const int count = members->count;
    Vec squares = {0};
    for (int part = 0; part < PARTS; part++) {
        const float *rows = plane + part * (FIRST_PATCH_SIDE / PARTS) * stride;
        /* Differences from one member keep their digits where the values are large. */
        const Vec origin = load_rows(rows + members->at[0], stride);
        Vec sum = {0};
        for (int m = 0; m < count; m++) {
            const Vec value = load_rows(rows + members->at[m], stride) - origin;
            patches[m].part[part] = value;
            sum += value;
            squares += value * value;
        }
        const Vec mean = sum / (float)count;
        squares -= sum * mean;
        for (int m = 0; m < count; m++)
            patches[m].part[part] -= mean;
    }
    return vec_sum(squares);
}

/* out[r] = the sum over i < terms of factor[r * down + i * along] * rows[i], for ROWS rows r. */
INLINE void multiply(const float *factor, int down, int along, const FirstPatch *rows, int terms,
                     FirstPatch *out)
{
    Vec sum[ROWS][PARTS] = {0};
    for (int i = 0; i < terms; i++) {
        UNROLL
        for (int r = 0; r < ROWS; r++) {
            UNROLL
            for (int part = 0; part < PARTS; part++)
                sum[r][part] = vec_fma(vec_all(factor[r * down + i * along]), rows[i].part[part],
                                       sum[r][part]);
        }
    }
    memcpy(out, sum, sizeof sum);
}

/* One step of the sweep operator, which after all pivots leaves minus the inverse. The matrix
 * stays symmetric, so the pivot's row can stand for its column. */
INLINE void sweep(FirstPatch *matrix, int pivot)
{
    FirstPatch row = matrix[pivot];
    /* Keeps the row in memory, from where a value is broadcast for free. */
    __asm__("" : "+m"(row));
    const float scale = 1 / row.value[pivot];
    UNROLL
    for (int part = 0; part < PARTS; part++) {
        const VecInt column = vec_lanes() + part * LANES == pivot;
        const Vec scaled = vec_select(column, vec_all(scale), row.part[part] * -scale);
        UNROLL
        for (int i = 0; i < FIRST_PATCH_AREA; i++) {
            const Vec kept = (Vec)((VecInt)matrix[i].part[part] & ~column);
            matrix[i].part[part] =
                i == pivot ? -scaled : vec_fma(vec_all(row.value[i]), scaled, kept);
        }
    }
}

/* gain = (C + N)^-1 N, where C is `scale` times the sum of the patches' outer products. */
static void find_gain(const FirstChannel *channel, float variance, const FirstPatch *patches,
                      int count, float scale, float ridge, FirstPatch *gain)
{
    FirstPatch noise[FIRST_PATCH_AREA], matrix[FIRST_PATCH_AREA];
    for (int i = 0; i < FIRST_PATCH_AREA; i += ROWS)
        multiply((const float *)patches + i, 1, FIRST_PATCH_AREA, patches, count, gain + i);
    UNROLL
    for (int i = 0; i < FIRST_PATCH_AREA; i++) {
        UNROLL
        for (int part = 0; part < PARTS; part++) {
            const Vec own = vec_load(channel->covariance[i] + part * LANES) * variance;
            const Vec diagonal =
                vec_select(vec_lanes() + part * LANES == i, vec_all(ridge), vec_all(0));
            noise[i].part[part] = -own;
            matrix[i].part[part] = vec_fma(gain[i].part[part], vec_all(scale), own + diagonal);
        }
    }
    UNROLL
    for (int pivot = 0; pivot < FIRST_PATCH_AREA; pivot++)
        sweep(matrix, pivot);
    memcpy(gain, matrix, sizeof matrix);
    for (int i = 0; i < FIRST_PATCH_AREA; i += ROWS)
        multiply((const float *)(gain + i), FIRST_PATCH_AREA, 1, noise, FIRST_PATCH_AREA, gain + i);
}

static void apply_gain(const FirstPatch *gain, int count, FirstPatch *patches)
{
    memset(patches + count, 0, (round_up(count, ROWS) - count) * sizeof *patches);
    for (int m = 0; m < count; m += ROWS)
        multiply((const float *)(patches + m), FIRST_PATCH_AREA, 1, gain, FIRST_PATCH_AREA,
                 patches + m);
}

static void scatter(const FirstPatch *patches, const FirstMembers *members, float *plane,
                    ptrdiff_t stride)
{
    const int count = members->count;
    for (int m = 0; m < count; m++) {
        float *row = plane + members->at[m];
        UNROLL
        for (int y = 0; y < FIRST_PATCH_SIDE; y++, row += stride) {
            const FirstQuad sum = first_quad_load(row) + patches[m].row[y];
            memcpy(row, &sum, sizeof sum);
        }
    }
}

static void fit_channel(const DenoiseField *field, const FirstPass *pass, int c, float variance,
                        const FirstMembers *members)
{
    const FirstChannel *channel = &field->plan->first.channel[c];
    const ptrdiff_t stride = field->noisy.stride;
    const int count = members->count;
    FirstPatch patches[MOST_MEMBERS], gain[FIRST_PATCH_AREA];
    float squares = gather(field->guide[c], stride, members, patches);
    for (int part = 0; part < PARTS; part++) {
        squares += (pass->own_weight - 1) * vec_sum(patches[0].part[part] * patches[0].part[part]);
        patches[0].part[part] *= sqrtf(pass->own_weight);
    }
    const float trace = squares / (float)count;
    const float leftover = pass->leftover * variance * FIRST_PATCH_AREA * channel->covariance[0][0];
    /* Where the guide is flat, all but the mean is noise. */
    const bool flat = trace <= leftover;
    if (!flat)
        find_gain(channel, variance, patches, count, (1 - leftover / trace) / (float)count,
                  FIRST_RIDGE *
                      (trace - leftover + FIRST_PATCH_AREA * variance * channel->covariance[0][0]),
                  gain);
    gather(field->noisy.value[c], stride, members, patches);
    if (!flat)
        apply_gain(gain, count, patches);
    scatter(patches, members, field->found.value[c], stride);
}

void KERNEL(first_fit_group)(const DenoiseField *field, const FirstPass *pass, int x, int y)
{
    const DenoisePlan *plan = field->plan;
    const ptrdiff_t centre = planes_index(&field->noisy, x, y), stride = field->noisy.stride;
    FirstMembers members;
    find_members(field, pass, centre, &members);

    float variance = 0;
    for (int m = 0; m < members.count; m++) {
        variance += field->variance[members.at[m] + stride + 1];
        field->found.confidence[members.at[m]] += 1;
    }
    variance *= pass->noise_weight / (float)members.count;

    for (int c = 0; c < plan->channels; c++)
        fit_channel(field, pass, c, variance, &members);
}
