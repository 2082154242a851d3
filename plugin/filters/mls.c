/* Robust MLS. Equation numbers are Fenn and Steidl's. */
#include "filters/flatten.h"
#include "i18n.h"

#define ROBUST (CHOICE(REFIT_MLS_ROBUST_RESIDUAL) | CHOICE(REFIT_MLS_ROBUST_BILATERAL))

static const Section subsampling = {N_("Subsampling"), .folded = false};
static const Section advanced = {N_("Advanced"), .folded = true};

const Choice mls_methods[] = {
    {"mls", REFIT_MLS_PLAIN, N_("Smooth everything (MLS)")},
    {"robust-residual", REFIT_MLS_ROBUST_RESIDUAL, N_("Ignore outliers (residual)")},
    {"robust-bilateral", REFIT_MLS_ROBUST_BILATERAL, N_("Keep edges (bilateral)")},
    {0},
};

static const Parameter method = {
    .name = "method",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Method"),
    .help = N_("Which neighbors count in the fit: all of them, those close to the fitted surface, "
               "or those close to the pixel's own value"),
    .initial = REFIT_MLS_ROBUST_BILATERAL,
    .choices = mls_methods,
};

static const Parameter sigma = {
    .name = "sigma",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Smoothing _width (σ)"),
    .help = N_("Sigma of the window, in pixels. Larger values smooth more, and take longer"),
    .initial = 1.2,
    .minimum = 0.3,
    .maximum = 64,
    .slider = {0.3, 16, .gamma = 2, .step = 0.1, .digits = 2},
};

static const Parameter m = {
    .name = "m",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Edge threshold (m)"),
    .help = N_("Differences well above this are kept as edges, and smaller ones are smoothed. "
               "From black to white is 1"),
    .initial = 0.1,
    .minimum = 1e-6,
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0.005, 1, .gamma = 2, .step = 0.005, .digits = 3},
    .condition = {"method", ROBUST},
};

static const Parameter degree = {
    .name = "degree",
    .kind = PARAMETER_INT,
    .label = N_("_Detail (degree s)"),
    .help = N_("Degree of the fitted surface: 0 flattens most, 1 keeps gradients, 2 keeps curves "
               "and fine detail; 3 and 4 are much slower"),
    .initial = 2,
    .maximum = 4,
    .slider = {0, 4, .gamma = 1, .step = 1},
};

static const Parameter iterations = {
    .name = "iterations",
    .kind = PARAMETER_INT,
    .label = N_("Crispness (_iterations)"),
    .help = N_("How often the fit is repeated with new weights. More iterations give crisper "
               "edges"),
    .initial = 5,
    .maximum = 100,
    .slider = {0, 20, .gamma = 1, .step = 1},
    .condition = {"method", ROBUST},
};

static const Parameter weight = {
    .name = "weight",
    .kind = PARAMETER_CHOICE,
    .label = N_("Window shape (wei_ght)"),
    .help = N_("How a neighbor's weight falls with its distance. Every shape ends at 3σ"),
    .initial = REFIT_WEIGHT_GAUSSIAN,
    .choices =
        (const Choice[]){
            {"gaussian", REFIT_WEIGHT_GAUSSIAN, N_("Gaussian")},
            {"wendland", REFIT_WEIGHT_WENDLAND, N_("Wendland")},
            {"box", REFIT_WEIGHT_BOX, N_("Box")},
            {0},
        },
    .section = &advanced,
};

static const Parameter loss = {
    .name = "loss",
    .kind = PARAMETER_CHOICE,
    .label = N_("Outlier re_jection (loss)"),
    .help = N_("Welsch ignores very different neighbors altogether; L1 only weakens them, like a "
               "median"),
    .initial = REFIT_LOSS_WELSCH,
    .choices =
        (const Choice[]){
            {"welsch", REFIT_LOSS_WELSCH, N_("Firm (Welsch)")},
            {"l1", REFIT_LOSS_L1, N_("Gentle (L1)")},
            {0},
        },
    .section = &advanced,
    .condition = {"method", ROBUST},
};

static const Parameter start = {
    .name = "start",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Begin from"),
    .help = N_("Beginning from the smooth fit removes specks; beginning from the pixel keeps fine "
               "lines and dots"),
    .initial = REFIT_START_MLS,
    .choices =
        (const Choice[]){
            {"mls", REFIT_START_MLS, N_("The smooth fit (MLS)")},
            {"pixel", REFIT_START_PIXEL, N_("The pixel")},
            {0},
        },
    .section = &advanced,
    .condition = {"method", ROBUST},
};

static const Parameter sample_fraction = {
    .name = "sample-fraction",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Fraction of pixels used"),
    .help = N_("Rebuild the picture from this share of its pixels, chosen at random; 1 uses all"),
    .initial = 1,
    .minimum = 0.0001,
    .maximum = 1,
    .slider = {0.01, 1, .gamma = 2, .step = 0.01, .digits = 4},
    .section = &subsampling,
};

static const Parameter seed = {
    .name = "seed",
    .kind = PARAMETER_SEED,
    .label = N_("Ra_ndom seed"),
    .help = N_("The same seed chooses the same pixels"),
    .maximum = G_MAXUINT32,
    .slider = {0, 1000, .gamma = 1, .step = 1},
    .section = &subsampling,
    .condition = {"sample-fraction", 0},
};

static RefitMlsOptions options_of(const Settings *settings)
{
    RefitMlsOptions options;
    refit_mls_options_init(&options, sizeof options);
    options.method = (RefitMlsMethod)settings_get_int(settings, "method");
    options.sigma = settings_get_double(settings, "sigma");
    options.m = settings_get_double(settings, "m");
    options.degree = settings_get_int(settings, "degree");
    options.iterations = settings_get_int(settings, "iterations");
    options.weight = (RefitWeight)settings_get_int(settings, "weight");
    options.loss = (RefitLoss)settings_get_int(settings, "loss");
    options.start = (RefitStart)settings_get_int(settings, "start");
    options.sample_fraction = settings_get_double(settings, "sample-fraction");
    options.seed = settings_get_seed(settings, "seed");
    return options;
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    findings->data = g_new(double, 1);
    return flatten_analyse(findings->data, settings, &subject->pixels, run);
}

static void store(const Findings *findings, Settings *settings)
{
    if (flatten_measures(settings))
        settings_set(settings, "dtv-lambda", *(const double *)findings->data);
}

static int margin(const Settings *settings, G_GNUC_UNUSED const Findings *findings)
{
    const RefitMlsOptions options = options_of(settings);
    return refit_mls_margin(&options) + flatten_margin(settings);
}

static RefitStatus fit(const Region *region, RefitRun *run)
{
    const RefitMlsOptions options = options_of(region->settings);
    return refit_mls(&options, &region->input, &region->output, run);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    return flatten_after(fit, *(const double *)region->findings->data, region, run);
}

static RefitStatus suggest(Settings *settings, const Subject *subject, RefitRun *run)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    RefitMlsOptions options = options_of(settings);
    RefitStatus status = refit_noise_measure(&noise, &subject->pixels, run);
    if (status == REFIT_OK)
        status = refit_mls_suggest(&options, &noise, run);
    if (status == REFIT_OK) {
        settings_set(settings, "sigma", options.sigma);
        settings_set(settings, "m", options.m);
    }
    return status;
}

static Subsample subsample(const Settings *settings)
{
    const RefitMlsOptions options = options_of(settings);
    return (Subsample){options.sample_fraction, options.seed};
}

const Filter mls_description = {
    .name = "mls",
    .kind = FILTER_CHANGES_VALUES,
    .procedure = "plug-in-refit-mls",
    .operation = "refit:mls",
    .title = N_("Robust MLS"),
    .menu_label = N_("Robust _MLS..."),
    .summary = N_("Smooth while keeping edges and gradients"),
    .help = N_("Fits a small polynomial surface around every pixel (moving least squares), and "
               "gives little weight to neighbors that lie across an edge. Alpha stays as it is."),
    .suggest_help = N_("Measure the noise, and set σ and m to remove it"),
    .parameters =
        (const Parameter *const[]){&method, &sigma, &m, &degree, &iterations, &weight, &loss,
                                   &start, &sample_fraction, &seed, &flatten_parameter,
                                   &flatten_lambda_parameter, &flatten_iterations_parameter,
                                   &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .measures = flatten_measures,
            .analysed = (const char *const[]){"dtv", "dtv-lambda", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .reuse = {.store = store},
            .dialog = {.suggest = suggest, .subsample = subsample},
        },
};
