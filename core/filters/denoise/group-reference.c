/* A group as its formulas read, in double precision. */
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "filters/denoise/group.h"

typedef struct {
    double distance;
    ptrdiff_t at;
} GroupCandidate;

typedef struct {
    const Grouping *grouping;
    GroupCandidate member[GROUP_LARGEST_WINDOW * GROUP_LARGEST_WINDOW]; /* the first started it */
    int count, n;
    double variance;
} GroupOfPatches;

static int by_distance(const void *a, const void *b)
{
    const double difference =
        ((const GroupCandidate *)a)->distance - ((const GroupCandidate *)b)->distance;
    return (difference > 0) - (difference < 0);
}

static double difference(const Grouping *grouping, ptrdiff_t a, ptrdiff_t b)
{
    const DenoiseField *field = grouping->field;
    const GroupShape shape = grouping->pass->shape;
    double sum = 0;
    for (int i = 0; i < group_area(shape); i++) {
        const float *pixel = field->guide[0] + grouping->pixel[i];
        sum += pow((double)pixel[a] - pixel[b], 2);
    }
    for (int c = 1; c < field->plan->channels; c++)
        for (int i = 0; i < 4; i++) {
            const float *probe = field->guide[c] + group_probe(shape, i / 2) * field->noisy.stride +
                                 group_probe(shape, i % 2);
            sum += grouping->chroma_likeness * pow((double)probe[a] - probe[b], 2);
        }
    return sum;
}

/* The usable patches of the window that are nearest in the guide, with all that tie. */
static void find_members(GroupOfPatches *group, ptrdiff_t centre)
{
    const Grouping *grouping = group->grouping;
    const int half = grouping->pass->window / 2;
    const double nearness = grouping->nearness * group_variance(grouping, centre);
    const double alike = grouping->alike * group_variance(grouping, centre);
    GroupCandidate *member = group->member;
    int usable = 0;
    for (int dy = -half; dy < half; dy++)
        for (int dx = -half; dx < half; dx++) {
            const ptrdiff_t at = centre + dy * grouping->field->noisy.stride + dx;
            if (grouping->field->unusable[at] == 0)
                member[usable++] =
                    (GroupCandidate){fmax(difference(grouping, at, centre) - alike, 0) +
                                         nearness * (dx * dx + dy * dy),
                                     at};
        }
    qsort(member, usable, sizeof *member, by_distance);
    int count = int_min(usable, grouping->pass->members);
    while (count > 0 && count < int_min(usable, GROUP_MOST_MEMBERS) &&
           member[count].distance == member[count - 1].distance)
        count++;
    group->count = count;
}

/* The members' patches of one plane, less their mean. */
static void gather(const GroupOfPatches *group, const float *plane,
                   double (*patches)[GROUP_LARGEST_AREA], double *mean)
{
    for (int i = 0; i < group->n; i++) {
        mean[i] = 0;
        for (int m = 0; m < group->count; m++) {
            patches[m][i] = plane[group->member[m].at + group->grouping->pixel[i]];
            mean[i] += patches[m][i] / group->count;
        }
        for (int m = 0; m < group->count; m++)
            patches[m][i] -= mean[i];
    }
}

/* M = N (C + N)^-1, by rows, from the patches of the guide. */
static void find_share(const GroupOfPatches *group, Component component,
                       double (*patches)[GROUP_LARGEST_AREA], double (*share)[GROUP_LARGEST_AREA])
{
    const Grouping *grouping = group->grouping;
    const int n = group->n;
    double system[GROUP_LARGEST_AREA][GROUP_LARGEST_AREA] = {0}, trace = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            share[i][j] = group->variance * grouping->noise[component][i * n + j];
            for (int m = 0; m < group->count; m++)
                system[i][j] += (m ? 1 : grouping->pass->own_weight) * patches[m][i] *
                                patches[m][j] / group->count;
        }
        trace += system[i][i];
    }
    const double leftover = group->variance * grouping->leftover[component];
    const double signal = trace > leftover ? trace - leftover * leftover / trace : 0;
    const double ridge = signal > 0 ? GROUP_RIDGE * (signal + n * share[0][0]) : 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            system[i][j] =
                (signal > 0 ? signal / trace * system[i][j] : 0) + share[i][j] + (i == j) * ridge;
    /* N is positive definite, so this cannot fail. */
    LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, n, &system[0][0], GROUP_LARGEST_AREA, &share[0][0],
                       GROUP_LARGEST_AREA);
}

static void apply(int n, double (*matrix)[GROUP_LARGEST_AREA], const double *patch, double *out)
{
    for (int i = 0; i < n; i++) {
        out[i] = 0;
        for (int j = 0; j < n; j++)
            out[i] += matrix[i][j] * patch[j];
    }
}

static void fit_channel(const GroupOfPatches *group, int c, double *vote)
{
    const Grouping *grouping = group->grouping;
    const GroupPass *pass = grouping->pass;
    const DenoiseField *field = grouping->field;
    double patches[GROUP_MOST_MEMBERS][GROUP_LARGEST_AREA] = {0},
           share[GROUP_LARGEST_AREA][GROUP_LARGEST_AREA] = {0};
    double guide_mean[GROUP_LARGEST_AREA], mean[GROUP_LARGEST_AREA], kept = 0;
    gather(group, field->guide[c], patches, guide_mean);
    find_share(group, plan_component(c), patches, share);
    for (int i = 0; i < group->n; i++)
        kept += 1 - share[i][i];
    if (c == 0)
        *vote = pow(1 + fmax(kept, 0), -pass->calm);

    gather(group, field->noisy.value[c], patches, mean);
    for (int m = 0; m < group->count; m++) {
        double once[GROUP_LARGEST_AREA], twice[GROUP_LARGEST_AREA];
        apply(group->n, share, patches[m], once);
        apply(group->n, share, once, twice);
        for (int i = 0; i < group->n; i++) {
            const double noise =
                once[i] + pass->sharpness * (twice[i] - once[i]) +
                pass->component[plan_component(c)].mean_pull * (mean[i] - guide_mean[i]);
            field->found.value[c][group->member[m].at + grouping->pixel[i]] +=
                (float)(noise * *vote * (m ? 1 : pass->own_vote));
        }
    }
}

void group_fit_reference(const Grouping *grouping, ptrdiff_t centre)
{
    GroupOfPatches group = {.grouping = grouping, .n = group_area(grouping->pass->shape)};
    find_members(&group, centre);
    for (int m = 0; m < group.count; m++)
        group.variance += group_variance(grouping, group.member[m].at) / (double)group.count;
    double vote = 0;
    for (int c = 0; c < grouping->field->plan->channels && c < grouping->channels; c++)
        fit_channel(&group, c, &vote);
    for (int m = 0; m < group.count; m++)
        grouping->field->found.confidence[group.member[m].at] +=
            (float)(vote * (m ? 1 : grouping->pass->own_vote));
}
