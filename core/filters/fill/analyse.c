#include "base/memory.h"
#include "base/options.h"
#include "filters/fill/fill.h"
#include "filters/fill/knots.h"
#include "filters/fill/scattered.h"

/* Keeps the map of missing cells within 8 MB. */
#define MOST_PIXELS 0x1p33

static const RefitFillOptions defaults = {
    .size = sizeof defaults,
    .method = REFIT_FILL_AUTO,
    .dtv_iterations = 20,
    .neighbours = 16,
    .degree = 1,
    .fit = REFIT_MLS_PLAIN,
    .m = 0.2,
    .kernel = REFIT_KERNEL_LINEAR,
    .threshold = 0.01,
    .levels = 32,
    .power = 2,
};

void refit_fill_options_init(RefitFillOptions *options, size_t size)
{
    options_init(options, size, &defaults, sizeof defaults);
}

static RefitStatus import_options(Job *job, const RefitFillOptions *given,
                                  RefitFillOptions *options)
{
    *options = defaults;
    TRY(options_import(job, options, sizeof *options, given));
    TRY(options_check(job, "method", options->method, REFIT_FILL_AUTO, REFIT_FILL_NEAREST));
    TRY(options_check(job, "noise", options->noise, 0, LARGEST_SAMPLE));
    if (options->dtv_lambda != 0)
        TRY(options_check(job, "dtv_lambda", options->dtv_lambda, 0.001, 1e6));
    TRY(options_check(job, "dtv_iterations", options->dtv_iterations, 0, 500));
    return scattered_check(job, options);
}

static RefitStatus check_sources(Job *job, const RefitSource *image, const RefitSource *selection)
{
    TRY(source_check(job, image));
    if ((double)image->rect.width * image->rect.height > MOST_PIXELS)
        return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                        "the image is %dx%d, but a fill takes at most %.0f pixels",
                        image->rect.width, image->rect.height, MOST_PIXELS);
    if (!selection)
        return REFIT_OK;
    TRY(source_check(job, selection));
    if (selection->channels != 1 || selection->alpha)
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the selection must have one channel and no alpha");
    return REFIT_OK;
}

/* Total variation flattens about 1 / lambda of the range. */
static void settle_dtv(RefitFill *fill)
{
    const RefitFillOptions *options = &fill->options;
    const double noise = options->noise * fill_range_scale(fill->survey.colour);
    fill->dtv = (RefitDtvOptions){.size = sizeof fill->dtv,
                                  .lambda = options->dtv_lambda,
                                  .iterations = options->dtv_iterations};
    if (fill->dtv.lambda == 0)
        fill->dtv.lambda = 1 / (0.005 + 0.05 * fmin(noise, 1));
    fill->dtv_margin = refit_dtv_margin(&fill->dtv);
}

static RefitStatus make_model(RefitFill *fill, FillKnotReader reader, void **model)
{
    const FillSurvey *survey = &fill->survey;
    const bool of_alpha = reader.kind == FILL_KNOTS_OF_ALPHA;
    const FillRange range = of_alpha ? survey->alpha : survey->colour;
    const FillProblem problem = {
        .knots =
            fill_knots_source(&reader, fill_survey_bounds(survey, survey->rect, FILL_CELL_NEAR)),
        .wanted = fill_survey_bounds(survey, survey->rect, FILL_CELL_CHANGES),
        .survey = survey,
        .low = range.low,
        .high = range.high,
        .options = of_alpha ? &fill->alpha_options : &fill->options,
    };
    int margin = 0;
    const RefitStatus status = fill->method->analyse(reader.job, &problem, model, &margin);
    fill->method_margin = int_max(fill->method_margin, margin);
    fill_knots_reader_free(&reader);
    /* A read that failed for its own reason has recorded that first. */
    return status == REFIT_OK ? status : reader.job->status;
}

static RefitStatus analyse(Job *job, const RefitSource *image, const RefitSource *selection,
                           RefitFill *fill)
{
    job_stage(job, 0, 0.3);
    TRY(fill_survey_make(job, image, selection, fill->options.noise > 0, &fill->survey));
    if (fill->survey.missing == 0)
        return REFIT_OK;
    if (fill_range_is_empty(fill->survey.colour))
        return job_fail(job, REFIT_ERROR_DATA,
                        "no pixel is known, so there is nothing to fill from");
    if (fill->options.dtv)
        settle_dtv(fill);

    const bool alpha_varies = fill->survey.alpha.low < fill->survey.alpha.high;
    FillKnotReader reader = {job, image, selection, .kind = FILL_KNOTS_OF_COLOUR};
    job_stage(job, 0.3, alpha_varies ? 0.7 : 1);
    TRY(make_model(fill, reader, &fill->colour_model));
    if (!alpha_varies)
        return REFIT_OK;
    fill->alpha_options = fill->options;
    fill->alpha_options.noise = 0;
    reader.kind = FILL_KNOTS_OF_ALPHA;
    job_stage(job, 0.7, 1);
    return make_model(fill, reader, &fill->alpha_model);
}

RefitStatus refit_fill_analyse(const RefitFillOptions *options, const RefitSource *image,
                               const RefitSource *selection, RefitFill **fill, RefitRun *run)
{
    if (fill)
        *fill = NULL;
    Job job;
    TRY(job_begin(&job, run));
    if (!fill)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no place for the result");
    RefitFillOptions checked;
    TRY(import_options(&job, options, &checked));
    TRY(check_sources(&job, image, selection));

    RefitFill *made = memory_new(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    *made = (RefitFill){.options = checked,
                        .image = image->rect,
                        .channels = image->channels,
                        .alpha = image->alpha,
                        .selection = selection != NULL,
                        .method = checked.method == REFIT_FILL_AUTO ? &fill_auto : &fill_scattered};
    const RefitStatus status = analyse(&job, image, selection, made);
    if (status == REFIT_OK)
        *fill = made;
    else
        refit_fill_free(made);
    return status;
}

void refit_fill_free(RefitFill *fill)
{
    if (!fill)
        return;
    fill->method->release(fill->colour_model);
    fill->method->release(fill->alpha_model);
    fill_survey_free(&fill->survey);
    memory_free(fill);
}

uint64_t refit_fill_missing(const RefitFill *fill)
{
    return fill ? fill->survey.missing : 0;
}

bool refit_fill_has_large_hole(const RefitFill *fill)
{
    /* Sparse samples have wide gaps too, but no texture to heal from. */
    return fill && fill->survey.wide_hole && fill->survey.missing < rect_area(fill->image) / 4 * 3;
}

RefitRect refit_fill_bounds(const RefitFill *fill, RefitRect within)
{
    /* In 64 bits, as `within` may be any rectangle. */
    const int64_t most = REFIT_MAX_COORDINATE;
    const int64_t right = (int64_t)within.x + within.width,
                  bottom = (int64_t)within.y + within.height;
    const int x = int_max(within.x, -most), y = int_max(within.y, -most);
    if (!fill || right <= x || bottom <= y || x >= most || y >= most)
        return (RefitRect){0};
    within =
        (RefitRect){x, y, (right < most ? right : most) - x, (bottom < most ? bottom : most) - y};
    return fill_survey_bounds(&fill->survey, within, FILL_CELL_CHANGES);
}

int refit_fill_margin(const RefitFill *fill)
{
    return fill ? fill->method_margin + fill->dtv_margin : -1;
}
