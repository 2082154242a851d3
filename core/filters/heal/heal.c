/* The public calls. */
#include <string.h>

#include "base/memory.h"
#include "base/options.h"
#include "filters/heal/sites.h"

/* Keeps the grid of a mask within 128 MB. */
#define MOST_PIXELS 0x1p33

struct RefitHeal {
    RefitRect image;
    int channels;
    bool alpha, keeps_own;
    HealMask missing;
    float *healed;
};

static const RefitHealOptions defaults = {.size = sizeof defaults};

void refit_heal_options_init(RefitHealOptions *options, size_t size)
{
    options_init(options, size, &defaults, sizeof defaults);
}

static RefitStatus check_mask(Job *job, const char *name, const RefitSource *mask)
{
    if (!mask)
        return REFIT_OK;
    TRY(source_check(job, mask));
    if (mask->channels != 1 || mask->alpha)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the %s must have one channel and no alpha",
                        name);
    return REFIT_OK;
}

static RefitStatus check_problem(Job *job, const RefitHealOptions *given, HealProblem *problem)
{
    RefitHealOptions *options = &problem->options;
    TRY(options_import(job, options, sizeof *options, given));
    TRY(options_check(job, "reach", options->reach, 0, REFIT_HEAL_MAX_REACH));
    TRY(options_check(job, "grow", options->grow, 0, REFIT_HEAL_MAX_GROW));
    TRY(source_check(job, problem->image));
    const RefitRect rect = problem->image->rect;
    if ((double)rect.width * rect.height > MOST_PIXELS)
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the image is %dx%d, but healing takes at most %.0f pixels", rect.width,
                        rect.height, MOST_PIXELS);
    problem->bounds = (RefitRect){0, 0, rect.width, rect.height};
    TRY(check_mask(job, "selection", problem->selection));
    return check_mask(job, "source", problem->source);
}

static RefitStatus analyse(Job *job, HealProblem problem, RefitHeal *heal)
{
    job_stage(job, 0, 0.03);
    TRY(heal_survey_missing(job, &problem, &heal->missing));
    if (heal->missing.count == 0)
        return REFIT_OK;
    if (heal->missing.count == rect_area(problem.bounds))
        return job_fail(job, REFIT_ERROR_DATA, "there is nothing to take from");
    heal->healed = memory_new(heal->missing.count, (heal->channels + heal->alpha) * sizeof(float));
    if (!heal->healed)
        return job_out_of_memory(job);
    problem.missing = &heal->missing;
    problem.healed = heal->healed;

    HealMask allowed = {0};
    RefitStatus status = REFIT_OK;
    if (problem.source) {
        job_stage(job, 0.03, 0.05);
        status = heal_survey_allowed(job, &problem, &allowed);
        problem.allowed = &allowed;
    }
    job_stage(job, 0.05, 1);
    if (status == REFIT_OK)
        status = heal_sites(job, &problem);
    heal_mask_free(&allowed);
    return status;
}

RefitStatus refit_heal_analyse(const RefitHealOptions *options, const RefitSource *image,
                               const RefitSource *selection, const RefitSource *source,
                               RefitHeal **heal, RefitRun *run)
{
    if (heal)
        *heal = NULL;
    Job job;
    TRY(job_begin(&job, run));
    if (!heal)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no place for the result");
    HealProblem problem = {defaults, .image = image, .selection = selection, .source = source};
    TRY(check_problem(&job, options, &problem));

    RefitHeal *made = memory_new(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    *made =
        (RefitHeal){image->rect, image->channels, image->alpha,
                    .keeps_own = !heal_selection_is_missing(&problem) && problem.options.grow == 0};
    const RefitStatus status = analyse(&job, problem, made);
    if (status == REFIT_OK)
        *heal = made;
    else
        refit_heal_free(made);
    return status == REFIT_OK ? status : job.status;
}

void refit_heal_free(RefitHeal *heal)
{
    if (!heal)
        return;
    heal_mask_free(&heal->missing);
    memory_free(heal->healed);
    memory_free(heal);
}

uint64_t refit_heal_missing(const RefitHeal *heal)
{
    return heal ? heal->missing.count : 0;
}

/* The part of any rectangle that lies in the image, from the image's corner. */
static RefitRect from_corner(const RefitHeal *heal, RefitRect rect)
{
    const RefitRect image = heal->image;
    const double left = fmax(rect.x, image.x), top = fmax(rect.y, image.y);
    const double right = fmin((double)rect.x + rect.width, image.x + image.width);
    const double bottom = fmin((double)rect.y + rect.height, image.y + image.height);
    if (right <= left || bottom <= top)
        return (RefitRect){0};
    return (RefitRect){(int)left - image.x, (int)top - image.y, (int)(right - left),
                       (int)(bottom - top)};
}

RefitRect refit_heal_bounds(const RefitHeal *heal, RefitRect within)
{
    if (!heal)
        return (RefitRect){0};
    RefitRect bounds = heal_mask_bounds(&heal->missing, from_corner(heal, within));
    if (rect_area(bounds) > 0) {
        bounds.x += heal->image.x;
        bounds.y += heal->image.y;
    }
    return bounds;
}

RefitStatus refit_heal(const RefitHeal *heal, const RefitBuffer *input, const RefitBuffer *output,
                       RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!heal)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the image was not analysed");
    TRY(buffer_check_pair(&job, input, output));
    if (input->channels != heal->channels || input->alpha != heal->alpha ||
        !rect_contains(heal->image, input->rect))
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the input is not part of the analysed image");
    TRY(job_poll(&job));

    buffer_copy(input, output);
    const int channels = heal->channels, depth = buffer_depth(output);
    for (HealWalk at = heal_walk(&heal->missing, from_corner(heal, output->rect));
         heal_walk_next(&at);) {
        float *pixel = buffer_at(output, at.x + heal->image.x, at.y + heal->image.y);
        const float *healed = heal->healed + at.number * depth;
        /* A partly transparent pixel goes over the result, unless it is a halo to be grown over. */
        const float own = heal->keeps_own ? pixel_presence(pixel, channels, heal->alpha) : 0;
        for (int c = 0; c < depth; c++)
            pixel[c] =
                own > 0 && c < channels ? healed[c] + own * (pixel[c] - healed[c]) : healed[c];
    }
    return REFIT_OK;
}

RefitStatus refit_heal_coverage(const RefitHeal *heal, const RefitBuffer *coverage, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!heal)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the image was not analysed");
    TRY(buffer_check(&job, "coverage", coverage));
    if (buffer_depth(coverage) != 1)
        return job_fail(&job, REFIT_ERROR_ARGUMENT,
                        "the coverage must have one channel and no alpha");
    const RefitRect rect = coverage->rect;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        memset(buffer_at(coverage, rect.x, y), 0, rect.width * sizeof(float));
    const float *values = heal->missing.coverage;
    for (HealWalk at = heal_walk(&heal->missing, from_corner(heal, rect)); heal_walk_next(&at);)
        *buffer_at(coverage, at.x + heal->image.x, at.y + heal->image.y) =
            values ? values[at.number] : 1;
    return REFIT_OK;
}
