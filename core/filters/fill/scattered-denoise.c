/* Each knot moves towards the mean of its neighbours by the share of their variance that is noise
 * (the local Wiener estimate). So edges stay, and any method can go on as if there were no noise.
 */

#include "base/memory.h"
#include "base/workers.h"
#include "filters/fill/scattered.h"
#include "points/tree.h"

/* On a full grid, the pixels within a distance of 2. */
#define NEIGHBOURS 13
#define KNOTS_PER_TASK 1024
/* So few knots often show more variance than the noise has, even where the image is flat. */
#define CAUTION 1.3

typedef struct {
    const PointKnots *knots;
    PointTree tree;
    double variance;
    PointValues *smooth;
} KnotDenoising;

static double kept_share(double variance, double noise_variance)
{
    return variance > noise_variance ? 1 - noise_variance / variance : 0;
}

static double grey_of(const PointValues *values, int channels)
{
    return (values->v[0] + values->v[1] + values->v[2] + values->v[3]) / channels;
}

/* Brightness and colour are judged apart, as colour is mostly smooth even at an edge. */
static PointValues denoise_knot(const KnotDenoising *denoising, size_t knot)
{
    const PointKnots *knots = denoising->knots;
    const int channels = knots->channels;
    TreeNeighbour near[NEIGHBOURS];
    const int count = tree_nearest(&denoising->tree, knots->points[knot], NEIGHBOURS, near);

    PointValues mean = {0};
    for (int i = 0; i < count; i++)
        values_add(&mean, 1.0 / count, &knots->values[near[i].knot]);
    double grey_variance = 0, colour_variance = 0;
    for (int i = 0; i < count && count > 1; i++) {
        const PointValues step = values_minus(knots->values[near[i].knot], &mean);
        const double grey = grey_of(&step, channels), grey2 = channels * grey * grey;
        grey_variance += grey2 / (count - 1);
        colour_variance += (values_dot(&step, &step) - grey2) / (count - 1);
    }

    const PointValues detail = values_minus(knots->values[knot], &mean);
    const double grey = grey_of(&detail, channels);
    const double keep_grey = kept_share(grey_variance, denoising->variance);
    const double keep_colour = kept_share(colour_variance, (channels - 1) * denoising->variance);
    for (int c = 0; c < channels; c++)
        mean.v[c] += keep_grey * grey + keep_colour * (detail.v[c] - grey);
    return mean;
}

static void denoise_task(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const KnotDenoising *denoising = context;
    const size_t from = index * KNOTS_PER_TASK;
    for (size_t i = from; i < from + KNOTS_PER_TASK && i < denoising->knots->count; i++)
        denoising->smooth[i] = denoise_knot(denoising, i);
}

RefitStatus scattered_denoise(Job *job, double noise, PointKnots *knots)
{
    KnotDenoising denoising = {knots, .variance = CAUTION * noise * noise,
                               .smooth = memory_new(knots->count, sizeof(PointValues))};
    if (!denoising.smooth)
        return job_out_of_memory(job);
    const Progress progress = progress_divide(job, 1);
    progress_part(&progress, 0, 0.3);
    RefitStatus status = tree_build(job, knots, NULL, &denoising.tree);
    progress_part(&progress, 0.3, 1);
    if (status == REFIT_OK)
        status = workers_run(job, (knots->count + KNOTS_PER_TASK - 1) / KNOTS_PER_TASK,
                             denoise_task, &denoising);
    memory_free(denoising.tree.boxes);
    memory_free(knots->values);
    knots->values = denoising.smooth;
    return status;
}
