#include "filters/flatten.h"

#include "base/rect.h"
#include "i18n.h"

static const Section section = {N_("Total Variation"), .folded = false};

const Parameter flatten_parameter = {
    .name = "dtv",
    .kind = PARAMETER_BOOLEAN,
    .label = N_("Flatten ripples afterwards (D_TV)"),
    .help = N_("Follow with a digital total variation filter, which removes ripples and overshoot "
               "beside edges"),
    .section = &section,
};

const Parameter flatten_lambda_parameter = {
    .name = "dtv-lambda",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Fidelit_y (λ)"),
    .help = N_("Higher values stay closer to the picture, lower ones flatten more; 0 chooses a "
               "value to suit the noise"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 200, .gamma = 2, .step = 1, .digits = 1},
    .section = &section,
    .condition = {"dtv", 0},
};

const Parameter flatten_iterations_parameter = {
    .name = "dtv-iterations",
    .kind = PARAMETER_INT,
    .label = N_("N_umber of steps"),
    .help = N_("More steps flatten larger areas, and take longer"),
    .initial = 20,
    .maximum = 500,
    .slider = {0, 100, .gamma = 1.5, .step = 1},
    .section = &section,
    .condition = {"dtv", 0},
};

static RefitDtvOptions options_of(const Settings *settings)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    options.lambda = settings_get_double(settings, "dtv-lambda");
    options.iterations = settings_get_int(settings, "dtv-iterations");
    options.tolerance = options.threshold = 0;
    return options;
}

bool flatten_measures(const Settings *settings)
{
    return settings_get_bool(settings, "dtv") && settings_get_double(settings, "dtv-lambda") == 0;
}

RefitStatus flatten_analyse(double *lambda, const Settings *settings, const RefitSource *image,
                            RefitRun *run)
{
    RefitDtvOptions options = options_of(settings);
    const RefitStatus status =
        settings_get_bool(settings, "dtv") ? refit_dtv_analyse(&options, image, run) : REFIT_OK;
    *lambda = options.lambda;
    return status;
}

int flatten_margin(const Settings *settings)
{
    const RefitDtvOptions options = options_of(settings);
    return settings_get_bool(settings, "dtv") ? MAX(0, refit_dtv_margin(&options)) : 0;
}

RefitStatus flatten_after(RefitStatus (*first)(const Region *region, RefitRun *run),
                          double measured, const Region *region, RefitRun *run)
{
    if (!settings_get_bool(region->settings, "dtv"))
        return first(region, run);

    Region wider = *region;
    RefitBuffer *between = &wider.output;
    between->rect = rect_intersect(rect_grow(region->output.rect, flatten_margin(region->settings)),
                                   region->input.rect);
    between->stride = 0;
    g_autofree float *pixels =
        g_try_new(float, rect_area(between->rect) * (between->channels + between->alpha));
    between->pixels = pixels;
    if (!pixels)
        return REFIT_ERROR_MEMORY;

    RefitDtvOptions options = options_of(region->settings);
    if (options.lambda == 0)
        options.lambda = measured;
    const RefitStatus status = first(&wider, run);
    return status == REFIT_OK ? refit_dtv(&options, between, &region->output, run) : status;
}
