/* One group of like patches. The fit has the pixels of a patch in its lanes, and takes the channels
 * one by one. */
#include "filters/denoise/template/search.h"
#include "numeric/template/sweep.h"

static_assert(GROUP_LARGEST_AREA <= MATRIX_LARGEST, "a patch is a row of a matrix");
static_assert(GROUP_LARGEST_SIDE * sizeof(float) <= sizeof(Octet), "it holds any row of a patch");

typedef struct {
    _Alignas(64) float value[GROUP_MOST_MEMBERS * GROUP_LARGEST_AREA + MAX_LANES];
} GroupPatches;

typedef struct {
    _Alignas(64) float value[GROUP_LARGEST_AREA * GROUP_LARGEST_AREA];
} GroupMatrix;

/* The members' patches of one plane, less their mean. Returns the sum of their squares. */
INLINE float gather(GroupShape shape, const float *plane, ptrdiff_t stride,
                    const GroupMembers *members, float *patches, Vec *mean)
{
    const int n = group_area(shape), count = members->count;
    float *next = patches;
    for (int m = 0; m == 0 || m < count; m++) {
        const float *row = plane + members->at[m];
        UNROLL
        for (int y = 0; y < group_side(shape); y++, row += stride) {
            const int length = group_side(shape) - 2 * group_inset(shape, y);
            /* What goes too far is overwritten by the next row. */
            memcpy(next, row + group_inset(shape, y), length > 4 ? sizeof(Octet) : sizeof(Quad));
            next += length;
        }
    }
    Vec squares = {0};
    UNROLL
    for (int part = 0; part < n / LANES; part++) {
        float *column = patches + part * LANES;
        /* Differences from one member keep their digits where the values are large. */
        const Vec origin = vec_load(column);
        Vec sum = {0};
        for (int m = 1; m < count; m++)
            sum += vec_load(column + m * n) - origin;
        mean[part] = origin + sum / (float)count;
    }
    for (int m = 0; m < count; m++) {
        Vec own = {0};
        UNROLL
        for (int part = 0; part < n / LANES; part++) {
            const Vec value = vec_load(patches + m * n + part * LANES) - mean[part];
            vec_store(patches + m * n + part * LANES, value);
            own = vec_fma(value, value, own);
        }
        squares += own;
    }
    return vec_sum(squares);
}

INLINE void scatter_patch(GroupShape shape, const float *patch, float *row, ptrdiff_t stride)
{
    UNROLL
    for (int y = 0; y < group_side(shape); y++, row += stride) {
        const int length = group_side(shape) - 2 * group_inset(shape, y);
        float *sums = row + group_inset(shape, y);
        if (length == 4) {
            quad_store(sums, quad_load(sums) + quad_load(patch));
        } else {
            Octet sum, part;
            memcpy(&sum, sums, sizeof sum);
            memcpy(&part, patch, sizeof part);
            sum += (Octet)((OctetInt)part & ((OctetInt){0, 1, 2, 3, 4, 5, 6, 7} < length));
            memcpy(sums, &sum, sizeof sum);
        }
        patch += length;
    }
}

/* Members that follow each other in the list lie side by side, and a load must wait long for a
 * store that it overlaps in part. So they are taken from all over the list. */
INLINE void scatter(GroupShape shape, const float *patches, const GroupMembers *members,
                    float *plane, ptrdiff_t stride)
{
    const int leap = members->count / 4 + 1;
    for (int first = 0; first < leap; first++)
        for (int m = first; m < members->count; m += leap)
            scatter_patch(shape, patches + m * group_area(shape), plane + members->at[m], stride);
}

typedef struct {
    const float *noise; /* N is `variance` times this */
    float variance;
    float scale; /* C is this times the sum of the patches' outer products */
    float ridge, sharpness;
} GroupSystem;

/* Sets gain to the transpose of the sharpened M, and returns the trace of M. */
INLINE float find_gain(int n, const GroupSystem *system, const float *patches, int count,
                       GroupMatrix *gain)
{
    GroupMatrix share, other;
    float *matrix = other.value, trace = 0;
    matrix_multiply(n, (MatrixView){patches, 1, n}, patches, n, count, matrix);
    /* Divided by the variance, which leaves M as it is. */
    const Vec scale = vec_all(system->scale / system->variance);
    for (int i = 0; i < n * n; i += LANES)
        vec_store(matrix + i, vec_fma(vec_load(matrix + i), scale, vec_load(system->noise + i)));
    for (int i = 0; i < n; i++)
        matrix[i * n + i] += system->ridge / system->variance;
    sweep_rows(n, matrix);
    /* This is -M, transposed. */
    matrix_multiply(n, (MatrixView){matrix, n, 1}, system->noise, n, n, share.value);
    for (int i = 0; i < n; i++)
        trace -= share.value[i * n + i];
    matrix_multiply(n, (MatrixView){share.value, n, 1}, share.value, n, n, matrix);
    for (int i = 0; i < n * n; i += LANES)
        vec_store(gain->value + i, vec_fma(vec_load(matrix + i), vec_all(system->sharpness),
                                           vec_load(share.value + i) * (system->sharpness - 1)));
    return trace;
}

/* Luma sets *vote, and chroma uses it. */
INLINE void fit_channel(GroupShape shape, const Grouping *grouping, int c, float variance,
                        const GroupMembers *members, float *vote)
{
    const DenoiseField *field = grouping->field;
    const GroupPass *pass = grouping->pass;
    const Component component = plan_component(c);
    const ptrdiff_t stride = field->noisy.stride;
    const int n = group_area(shape), count = members->count;
    GroupPatches patches, noise;
    GroupMatrix gain;
    Vec guide_mean[GROUP_LARGEST_AREA / LANES], mean[GROUP_LARGEST_AREA / LANES], own = {0};

    float squares = gather(shape, field->guide[c], stride, members, patches.value, guide_mean);
    for (int i = 0; i < n; i += LANES) {
        const Vec value = vec_load(patches.value + i);
        own = vec_fma(value, value, own);
        vec_store(patches.value + i, value * sqrtf(pass->own_weight));
    }
    const float trace = (squares + (pass->own_weight - 1) * vec_sum(own)) / (float)count;
    const float leftover = variance * grouping->leftover[component];
    const float signal = trace > leftover ? trace - leftover * (leftover / trace) : 0;
    /* Where the guide is flat, all but the mean is noise. */
    float kept = 0;
    if (signal > 0) {
        const float noise_trace = variance * (float)n * grouping->noise[component][0];
        const GroupSystem system = {grouping->noise[component], variance,
                                    signal / trace / (float)count,
                                    GROUP_RIDGE * (signal + noise_trace), pass->sharpness};
        kept = (float)n - find_gain(n, &system, patches.value, count, &gain);
    }
    if (c == 0)
        *vote = powf(1 + fmaxf(kept, 0), -pass->calm);

    gather(shape, field->noisy.value[c], stride, members, patches.value, mean);
    const float *found = patches.value;
    if (signal > 0) {
        memset(patches.value + count * n, 0,
               (size_t)(round_up(count, MATRIX_ROWS) - count) * n * sizeof(float));
        matrix_multiply(n, (MatrixView){patches.value, n, 1}, gain.value, count, n, noise.value);
        found = noise.value;
    }
    for (int part = 0; part < n / LANES; part++) {
        const Vec shift = (mean[part] - guide_mean[part]) * pass->component[component].mean_pull;
        for (int m = 0, i = part * LANES; m < count; m++, i += n)
            vec_store(noise.value + i,
                      (vec_load(found + i) + shift) * (m ? *vote : *vote * pass->own_vote));
    }
    vec_store(noise.value + count * n, vec_all(0));
    scatter(shape, noise.value, members, field->found.value[c], stride);
}

INLINE void fit_group(GroupShape shape, const Grouping *grouping, ptrdiff_t centre)
{
    const DenoiseField *field = grouping->field;
    GroupMembers members;
    search_members(shape, grouping, centre, &members);
    float variance = 0, vote = 0;
    for (int m = 0; m < members.count; m++)
        variance += group_variance(grouping, members.at[m]);
    for (int c = 0; c < grouping->channels; c++)
        fit_channel(shape, grouping, c, variance / (float)members.count, &members, &vote);
    for (int m = 0; m < members.count; m++)
        field->found.confidence[members.at[m]] += m ? vote : vote * grouping->pass->own_vote;
}

void KERNEL(group_fit)(const Grouping *grouping, ptrdiff_t centre)
{
    if (grouping->pass->shape == GROUP_SMALL)
        fit_group(GROUP_SMALL, grouping, centre);
    else if (grouping->pass->shape == GROUP_MEDIUM)
        fit_group(GROUP_MEDIUM, grouping, centre);
    else
        fit_group(GROUP_LARGE, grouping, centre);
}
