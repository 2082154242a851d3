/* The public face of removing patterns: checks the arguments, and works block by block. */

#include "base/memory.h"
#include "base/options.h"
#include "filters/descreen/measure.h"
#include "filters/descreen/screens.h"
#include "filters/descreen/waves.h"

/* A block's margin is computed again by its neighbours, and its planes are all the memory. */
enum {
    LARGEST_BLOCK = 1280
};

static const RefitDescreenOptions DEFAULTS = {.strength = 1, .sensitivity = 1};
static const RefitPattern NO_PATTERN = {.size = sizeof NO_PATTERN, .brightest = 1, .channels = 1};

void refit_descreen_options_init(RefitDescreenOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

void refit_pattern_init(RefitPattern *pattern, size_t size)
{
    options_init(pattern, size, &NO_PATTERN, sizeof NO_PATTERN);
}

RefitStatus refit_pattern_measure(RefitPattern *pattern, float *spectrum, const RefitSource *image,
                                  RefitRun *run)
{
    Job job;
    RefitPattern found = NO_PATTERN;
    TRY(job_begin(&job, run));
    TRY(options_import(&job, &found, sizeof found, pattern));
    TRY(source_check(&job, image));
    found = NO_PATTERN;
    TRY(pattern_measure(&job, &found, spectrum, image));
    options_init(pattern, pattern->size, &found, sizeof found);
    return REFIT_OK;
}

static RefitStatus import_options(Job *job, RefitDescreenOptions *options,
                                  const RefitDescreenOptions *theirs)
{
    *options = DEFAULTS;
    TRY(options_import(job, options, sizeof *options, theirs));
    TRY(options_check(job, "strength", options->strength, 0, 2));
    return options_check(job, "sensitivity", options->sensitivity, 0, 4);
}

static RefitStatus check_peak(Job *job, const RefitPeak *peak)
{
    TRY(options_check(job, "a peak's kind", peak->kind, REFIT_PEAK_WAVE, REFIT_PEAK_BEAT));
    TRY(options_check(job, "a peak's doubt", peak->doubt, 0, INFINITY));
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        TRY(options_check(job, "a peak's amplitude", peak->amplitude[c], 0, 1));
    for (int i = 0; i <= peak_has_dots(peak); i++) {
        TRY(options_check(job, "a peak's frequency", peak->frequency[i].x, -0.5, 0.5));
        TRY(options_check(job, "a peak's frequency", peak->frequency[i].y, -0.5, 0.5));
        TRY(options_check(job, "a peak's period", 1 / frequency_length(peak->frequency[i]), 1,
                          REFIT_MAX_PERIOD));
    }
    return REFIT_OK;
}

static RefitStatus import_pattern(Job *job, RefitPattern *pattern, const RefitPattern *theirs)
{
    *pattern = NO_PATTERN;
    TRY(options_import(job, pattern, sizeof *pattern, theirs));
    TRY(options_check(job, "darkest", pattern->darkest, -LARGEST_SAMPLE, LARGEST_SAMPLE));
    TRY(options_check(job, "brightest", pattern->brightest, -LARGEST_SAMPLE, LARGEST_SAMPLE));
    TRY(options_check(job, "the pattern's range", (double)pattern->brightest - pattern->darkest,
                      PATTERN_LEAST_RANGE, INFINITY));
    TRY(options_check(job, "the pattern's channels", pattern->channels, 1, REFIT_MAX_CHANNELS));
    TRY(options_check(job, "the count of peaks", pattern->count, 0, REFIT_MAX_PEAKS));
    for (int i = 0; i < pattern->count; i++)
        TRY(check_peak(job, &pattern->peaks[i]));
    return REFIT_OK;
}

static int reach_of(const DescreenPlan *plan)
{
    return (plan->wave_count ? waves_reach() : 0) + (plan->screen_count ? screens_reach() : 0);
}

/* The output may begin anywhere in a cell. */
static int margin_of(int reach, int cell)
{
    return reach ? (reach + 1) * cell - 1 : 0;
}

int refit_descreen_margin(const RefitDescreenOptions *options, const RefitPattern *pattern)
{
    Job silent = {0};
    RefitDescreenOptions valid;
    RefitPattern known;
    if (import_options(&silent, &valid, options) != REFIT_OK)
        return -1;
    if (!pattern)
        return margin_of(waves_reach() + screens_reach(), SHEET_MAX_CELL);
    if (import_pattern(&silent, &known, pattern) != REFIT_OK)
        return -1;
    DescreenPlan plan;
    descreen_plan(&plan, &valid, &known, known.channels);
    return margin_of(reach_of(&plan), plan.cell);
}

static size_t floats_for(const Sheet *sheet, const DescreenPlan *plan)
{
    const size_t waves = plan->wave_count ? waves_floats(sheet, plan) : 0;
    const size_t screens = plan->screen_count ? screens_floats(sheet, plan) : 0;
    return (plan->channels + 1) * sheet->plane_floats + (waves > screens ? waves : screens);
}

static void descreen_block(Sheet *sheet, const DescreenPlan *plan, const RefitBuffer *input,
                           const RefitBuffer *output, Scratch scratch)
{
    const Planes picture = sheet_load(sheet, input, plan->scale, &scratch);
    if (plan->wave_count)
        waves_remove(sheet, plan, &picture, scratch);
    if (plan->screen_count)
        screens_remove(sheet, plan, &picture, scratch);
    sheet_store(sheet, &picture, plan->scale, fmin(plan->strength, 1), input, output);
}

/* Where part `index` of `parts` nearly equal ones begins. */
static int cut(int length, int parts, int index)
{
    return (int)((int64_t)length * index / parts);
}

static RefitStatus descreen_blocks(Job *job, const DescreenPlan *plan, const RefitBuffer *input,
                                   const RefitBuffer *output)
{
    const RefitRect all = output->rect;
    const int columns = round_up(all.width, LARGEST_BLOCK) / LARGEST_BLOCK;
    const int rows = round_up(all.height, LARGEST_BLOCK) / LARGEST_BLOCK;
    const int passes = plan->channels * ((plan->wave_count ? WAVES_PASSES : 0) +
                                         (plan->screen_count ? SCREENS_PASSES : 0));
    Progress progress = progress_divide(job, (double)passes * columns * rows);
    Scratch scratch = {};
    for (int i = 0; i < columns * rows && job->status == REFIT_OK; i++) {
        const int x = cut(all.width, columns, i % columns), y = cut(all.height, rows, i / columns);
        const RefitBuffer block = buffer_crop(
            output, (RefitRect){all.x + x, all.y + y, cut(all.width, columns, i % columns + 1) - x,
                                cut(all.height, rows, i / columns + 1) - y});
        Sheet sheet = sheet_over(job, descreen_steps(job)->lanes, plan->cell, reach_of(plan),
                                 block.rect, input->rect);
        sheet.progress = &progress;
        if (floats_for(&sheet, plan) * sizeof(float) > scratch.size) {
            memory_free(scratch.block);
            scratch = scratch_new(job, floats_for(&sheet, plan));
        }
        if (scratch.block)
            descreen_block(&sheet, plan, input, &block, scratch);
    }
    memory_free(scratch.block);
    return job->status;
}

RefitStatus refit_descreen(const RefitDescreenOptions *options, const RefitPattern *pattern,
                           const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    Job job;
    RefitDescreenOptions valid;
    RefitPattern known = NO_PATTERN;
    TRY(job_begin(&job, run));
    TRY(import_options(&job, &valid, options));
    TRY(buffer_check_pair(&job, input, output));
    const RefitSource source = refit_buffer_source(input);
    const double measuring = pattern ? 0 : 0.2;
    job_stage(&job, 0, measuring);
    TRY(pattern ? import_pattern(&job, &known, pattern)
                : pattern_measure(&job, &known, NULL, &source));

    DescreenPlan plan;
    descreen_plan(&plan, &valid, &known, input->channels);
    job_stage(&job, measuring, 1);
    if (reach_of(&plan) > 0)
        return descreen_blocks(&job, &plan, input, output);
    buffer_copy(input, output);
    return job_poll(&job);
}
