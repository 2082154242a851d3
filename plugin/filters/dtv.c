/* Digital total variation. */
#include "filters/engine.h"
#include "i18n.h"

static const Section advanced = {N_("Advanced"), .folded = true};

static const Parameter lambda = {
    .name = "lambda",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Fidelit_y (λ)"),
    .help = N_("Higher values stay closer to the picture, lower ones flatten more; 0 chooses a "
               "value to suit the noise"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 200, .gamma = 2, .step = 1, .digits = 1},
};

static const Parameter iterations = {
    .name = "iterations",
    .kind = PARAMETER_INT,
    .label = N_("N_umber of steps"),
    .help = N_("More steps flatten larger areas, and take longer"),
    .initial = 20,
    .maximum = 500,
    .slider = {0, 100, .gamma = 1.5, .step = 1},
};

static const Parameter tolerance = {
    .name = "tolerance",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Stop early (_tolerance)"),
    .help = N_("Stop once a step changes the picture by less than this share; 0 takes every step"),
    .maximum = 1,
    .slider = {0, 0.01, .gamma = 3, .step = 0.0001, .digits = 5},
    .section = &advanced,
};

static const Parameter threshold = {
    .name = "threshold",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Only near _edges (threshold)"),
    .help = N_("Filter only where the picture varies by more than this, and leave smooth areas "
               "alone; 0 filters everywhere"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 1, .gamma = 2, .step = 0.005, .digits = 3},
    .section = &advanced,
};

static RefitDtvOptions options_of(const Settings *settings)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    options.lambda = settings_get_double(settings, "lambda");
    options.iterations = settings_get_int(settings, "iterations");
    options.tolerance = settings_get_double(settings, "tolerance");
    options.threshold = settings_get_double(settings, "threshold");
    return options;
}

static bool measures(const Settings *settings)
{
    return settings_get_double(settings, "lambda") == 0 ||
           settings_get_double(settings, "tolerance") > 0;
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    const RefitDtvOptions asked = options_of(settings);
    RefitDtvOptions *settled = findings->data = g_memdup2(&asked, sizeof asked);
    const RefitStatus status = refit_dtv_analyse(settled, &subject->pixels, run);
    if (asked.tolerance > 0)
        findings->summary = g_strdup_printf(_("Fidelity: %.1f. Steps needed: %d."), settled->lambda,
                                            settled->iterations);
    else if (asked.lambda == 0)
        findings->summary =
            g_strdup_printf(_("The measured noise gives a fidelity of %.1f."), settled->lambda);
    return status;
}

static void store(const Findings *findings, Settings *settings)
{
    const RefitDtvOptions *settled = findings->data;
    settings_set(settings, "lambda", settled->lambda);
    settings_set(settings, "iterations", settled->iterations);
    settings_set(settings, "tolerance", settled->tolerance);
}

static int margin(const Settings *settings, const Findings *findings)
{
    const RefitDtvOptions options = options_of(settings);
    return refit_dtv_margin(findings ? findings->data : &options);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    return refit_dtv(region->findings->data, &region->input, &region->output, run);
}

const Filter dtv_description = {
    .name = "dtv",
    .kind = FILTER_CHANGES_VALUES,
    .procedure = "plug-in-refit-dtv",
    .operation = "refit:dtv",
    .title = N_("Total Variation"),
    .menu_label = N_("_Total Variation..."),
    .summary = N_("Flatten noise and ripples while keeping sharp edges"),
    .help = N_("Runs the digital total variation filter, which favors flat areas with sharp "
               "borders. It suits drawings, scanned text and depth maps. Alpha stays as it is."),
    .parameters = (const Parameter *const[]){&lambda, &iterations, &tolerance, &threshold,
                                             &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .measures = measures,
            .analysed =
                (const char *const[]){"lambda", "iterations", "tolerance", "threshold", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .reuse = {.store = store},
        },
};
