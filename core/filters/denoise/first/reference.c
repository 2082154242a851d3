/* The two stages as their formulas read, in double precision. */
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "filters/denoise/first/steps.h"

#define MOST_MEMBERS (FIRST_LARGEST_WINDOW * FIRST_LARGEST_WINDOW)

static ptrdiff_t square_offset(const DenoiseField *field, int i, int side)
{
    return i / side * field->noisy.stride + i % side;
}

/* The likeness of the 3x3 patches around two pixels, over the pairs that are both samples. */
static double likeness(const DenoiseField *field, ptrdiff_t at, ptrdiff_t offset)
{
    const Planes *noisy = &field->noisy;
    double squares = 0, expected = 1e-20;
    for (int i = 0; i < 9; i++) {
        const ptrdiff_t p = at - noisy->stride - 1 + square_offset(field, i, 3);
        if (noisy->confidence[p] == 0 || noisy->confidence[p + offset] == 0)
            continue;
        for (int c = 0; c < field->plan->channels; c++) {
            const double d = (double)noisy->value[c][p] - noisy->value[c][p + offset];
            squares += d * d;
        }
        expected += field->plan->first.variance * field->variance[at];
    }
    return exp2(-fmax(squares / expected - FIRST_GUIDE_ALIKE, 0) / FIRST_GUIDE_FALL);
}

static void guide_pixel(const DenoiseField *field, ptrdiff_t at)
{
    const Planes *noisy = &field->noisy;
    double total = 9 * noisy->confidence[at] + 1e-20, change[REFIT_MAX_CHANNELS] = {0};
    for (int dy = -FIRST_GUIDE_RADIUS; dy <= FIRST_GUIDE_RADIUS; dy++)
        for (int dx = -FIRST_GUIDE_RADIUS; dx <= FIRST_GUIDE_RADIUS; dx++) {
            const ptrdiff_t offset = dy * noisy->stride + dx;
            double weight = 0;
            for (int i = 0; i < 9 && first_in_guide_window(dx, dy); i++)
                weight +=
                    likeness(field, at - noisy->stride - 1 + square_offset(field, i, 3), offset);
            weight *= noisy->confidence[at + offset];
            total += weight;
            for (int c = 0; c < field->plan->channels; c++)
                change[c] += weight * (noisy->value[c][at + offset] - noisy->value[c][at]);
        }
    for (int c = 0; c < field->plan->channels; c++)
        field->guide[c][at] =
            (float)(noisy->value[c][at] + (1 - field->plan->first.pass[0].mix) * change[c] / total);
}

void first_make_guide_reference(const DenoiseField *field, RefitRect tile)
{
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++)
            guide_pixel(field, planes_index(&field->noisy, x, y));
}

typedef struct {
    double distance;
    ptrdiff_t at;
} FirstMember;

static int by_distance(const void *a, const void *b)
{
    const double difference =
        ((const FirstMember *)a)->distance - ((const FirstMember *)b)->distance;
    return (difference > 0) - (difference < 0);
}

/* The usable patches of the window that are nearest in the guide, with all that tie. The first
 * is the one at `centre`. */
static int find_members(const DenoiseField *field, const FirstPass *pass, ptrdiff_t centre,
                        FirstMember *members)
{
    const ptrdiff_t corner = centre - pass->window / 2 * (field->noisy.stride + 1);
    const double variance =
        field->plan->first.variance * field->variance[centre + field->noisy.stride + 1];
    int usable = 0;
    for (int n = 0; n < pass->window * pass->window; n++) {
        const int dx = n % pass->window - pass->window / 2,
                  dy = n / pass->window - pass->window / 2;
        FirstMember member = {FIRST_NEARNESS * variance * (dx * dx + dy * dy),
                              corner + square_offset(field, n, pass->window)};
        for (int c = 0; c < field->plan->channels; c++)
            for (int i = 0; i < FIRST_PATCH_AREA; i++) {
                const float *guide = field->guide[c] + square_offset(field, i, FIRST_PATCH_SIDE);
                const double d = (double)guide[member.at] - guide[centre];
                member.distance += d * d;
            }
        if (field->unusable[member.at] == 0)
            members[usable++] = member;
    }
    qsort(members, usable, sizeof *members, by_distance);
    int count = int_min(usable, pass->members);
    while (count > 0 && count < usable && members[count].distance == members[count - 1].distance)
        count++;
    return count;
}

/* The members' patches of one plane, less their mean. */
static void gather(const DenoiseField *field, const float *plane, const FirstMember *members,
                   int count, double (*patches)[FIRST_PATCH_AREA])
{
    for (int i = 0; i < FIRST_PATCH_AREA; i++) {
        double mean = 0;
        for (int m = 0; m < count; m++) {
            patches[m][i] = plane[members[m].at + square_offset(field, i, FIRST_PATCH_SIDE)];
            mean += patches[m][i] / count;
        }
        for (int m = 0; m < count; m++)
            patches[m][i] -= mean;
    }
}

/* The noise in a patch p is N (C + N)^-1 (p - mean), with the covariances C of the guide's patches
 * and N of the noise. */
static void fit_channel(const DenoiseField *field, const FirstPass *pass, int c, double variance,
                        const FirstMember *members, int count)
{
    const FirstChannel *channel = &field->plan->first.channel[c];
    double patches[MOST_MEMBERS][FIRST_PATCH_AREA],
        matrix[FIRST_PATCH_AREA][FIRST_PATCH_AREA] = {0}, trace = 0;
    gather(field, field->guide[c], members, count, patches);
    for (int i = 0; i < FIRST_PATCH_AREA; i++) {
        for (int j = 0; j < FIRST_PATCH_AREA; j++)
            for (int m = 0; m < count; m++)
                matrix[i][j] += (m ? 1 : pass->own_weight) * patches[m][i] * patches[m][j] / count;
        trace += matrix[i][i];
    }
    const double noise_trace = variance * FIRST_PATCH_AREA * channel->covariance[0][0];
    const double signal = fmax(1 - pass->leftover * noise_trace / trace, 0);
    for (int i = 0; i < FIRST_PATCH_AREA; i++)
        for (int j = 0; j < FIRST_PATCH_AREA; j++)
            matrix[i][j] = signal * matrix[i][j] + variance * channel->covariance[i][j] +
                           (i == j) * FIRST_RIDGE * (signal * trace + noise_trace);

    gather(field, field->noisy.value[c], members, count, patches);
    /* The ridge makes the matrix positive definite, so this cannot fail. */
    LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', FIRST_PATCH_AREA, count, &matrix[0][0],
                       FIRST_PATCH_AREA, &patches[0][0], FIRST_PATCH_AREA);
    for (int m = 0; m < count; m++)
        for (int i = 0; i < FIRST_PATCH_AREA; i++) {
            double noise = 0;
            for (int j = 0; j < FIRST_PATCH_AREA; j++)
                noise += variance * channel->covariance[i][j] * patches[m][j];
            field->found.value[c][members[m].at + square_offset(field, i, FIRST_PATCH_SIDE)] +=
                (float)noise;
        }
}

void first_fit_group_reference(const DenoiseField *field, const FirstPass *pass, int x, int y)
{
    FirstMember members[MOST_MEMBERS];
    const int count = find_members(field, pass, planes_index(&field->noisy, x, y), members);
    double variance = 0;
    for (int m = 0; m < count; m++) {
        variance +=
            pass->noise_weight * field->variance[members[m].at + field->noisy.stride + 1] / count;
        field->found.confidence[members[m].at] += 1;
    }
    for (int c = 0; c < field->plan->channels; c++)
        fit_channel(field, pass, c, variance, members, count);
}
