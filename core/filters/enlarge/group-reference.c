/* The groups in double precision. */
#include <lapacke.h>

#include "filters/enlarge/group.h"

enum {
    MEMBERS = ENLARGE_MEMBERS,
    AREA = ENLARGE_AREA
};

static int pixel_of(int at, int i, int width)
{
    return at + i / ENLARGE_PATCH * width + i % ENLARGE_PATCH;
}

static EnlargeGroup find_group(const EnlargeSearch *search, int own)
{
    const int width = search->width;
    EnlargeGroup group = {0};
    double distances[MEMBERS];
    for (int k = 0; k < MEMBERS; k++)
        distances[k] = INFINITY;
    for (int c = 0; c < ENLARGE_CANDIDATES; c++) {
        const int at = own + search->candidates[c].y * width + search->candidates[c].x;
        double distance = 0;
        for (int i = 0; i < AREA; i++) {
            const double difference = (double)search->plane[pixel_of(at, i, width)] -
                                      search->plane[pixel_of(own, i, width)];
            distance += difference * difference;
        }
        for (int k = MEMBERS - 1; k >= 0 && distance < distances[k]; k--) {
            if (k + 1 < MEMBERS) {
                distances[k + 1] = distances[k];
                group.at[k + 1] = group.at[k];
            }
            distances[k] = distance;
            group.at[k] = at;
        }
    }
    return group;
}

int enlarge_find_groups_reference(const EnlargeSearch *search, EnlargeGroup *groups)
{
    int count = 0;
    for (int row = 0; row < enlarge_group_count(search->top, search->height); row++)
        for (int column = 0; column < enlarge_group_count(search->left, search->width); column++) {
            const int own = (search->top + row * ENLARGE_STEP) * search->width + search->left +
                            column * ENLARGE_STEP;
            if (search->busy[enlarge_patch_middle(own, search->width)] > 0)
                groups[count++] = find_group(search, own);
        }
    return count;
}

static void centre_patches(const EnlargeFit *fit, const EnlargeGroup *group,
                           double patches[AREA][MEMBERS])
{
    for (int i = 0; i < AREA; i++) {
        double sum = 0, weights = 0;
        for (int k = 0; k < MEMBERS; k++) {
            patches[i][k] = fit->plane[pixel_of(group->at[k], i, fit->width)];
            sum += enlarge_member_weight(k) * patches[i][k];
            weights += enlarge_member_weight(k);
        }
        for (int k = 0; k < MEMBERS; k++)
            patches[i][k] -= sum / weights;
    }
}

static void fit_group(const EnlargeFit *fit, const EnlargeGroup *group)
{
    double patches[AREA][MEMBERS], system[MEMBERS][MEMBERS] = {0}, share[MEMBERS][MEMBERS] = {0};
    centre_patches(fit, group, patches);
    double strength = fit->strength;
    for (int i = 0; i < AREA; i++)
        for (int k = 0; k < MEMBERS; k++)
            strength += ENLARGE_RIDGE * patches[i][k] * patches[i][k];
    for (int k = 0; k < MEMBERS; k++) {
        system[k][k] = share[k][k] = 1;
        for (int j = 0; j < MEMBERS; j++)
            for (int i = 0; i < AREA; i++)
                system[k][j] += patches[i][k] * patches[i][j] / strength;
    }
    /* The identity makes the system positive definite, so these cannot fail. */
    LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', MEMBERS, MEMBERS, *system, MEMBERS, *share, MEMBERS);
    for (int twice = 0; twice < 2; twice++)
        LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', MEMBERS, AREA, *system, MEMBERS, *patches,
                            MEMBERS);

    double kept = 0;
    for (int k = 0; k < MEMBERS; k++)
        kept += 1 - share[k][k];
    const double vote = 1 / ((1 + kept) * (1 + kept));
    for (int k = 0; k < MEMBERS; k++) {
        fit->votes[group->at[k]] += (float)vote;
        for (int i = 0; i < AREA; i++)
            fit->found[pixel_of(group->at[k], i, fit->width)] +=
                (float)(patches[i][k] * vote * enlarge_window(i / ENLARGE_PATCH) *
                        enlarge_window(i % ENLARGE_PATCH));
    }
}

void enlarge_fit_groups_reference(const EnlargeFit *fit, const EnlargeGroup *groups, int count)
{
    for (int i = 0; i < count; i++)
        fit_group(fit, &groups[i]);
}
