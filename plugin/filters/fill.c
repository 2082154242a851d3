/* Fill Missing Pixels. */
#include "filters/flatten.h"
#include "filters/missing.h"
#include "i18n.h"

/* Only sizes an operation's blocks; the true margin is known after the analysis. */
#define USUAL_MARGIN 64

static const Section details = {N_("Settings of the Method"), .folded = false};

static const Parameter missing = {
    .name = "missing",
    .kind = PARAMETER_CHOICE,
    .label = N_("What to _fill"),
    .help = N_("Automatic fills the selection if there is one, and otherwise the transparent "
               "pixels. Values that are NaN or infinite always count as missing"),
    .initial = MISSING_AUTO,
    .choices = missing_choices,
    .about_selection = true,
};

static const Parameter method = {
    .name = "method",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Method"),
    .help = N_("Automatic follows edges and suits photographs. The others are the classical "
               "methods for measured data"),
    .initial = REFIT_FILL_AUTO,
    .choices =
        (const Choice[]){
            {"auto", REFIT_FILL_AUTO, N_("Automatic")},
            {"mls", REFIT_FILL_MLS, N_("Moving least squares")},
            {"rbf", REFIT_FILL_RBF, N_("Radial basis functions")},
            {"multilevel", REFIT_FILL_MULTILEVEL, N_("Coarse to fine (multilevel)")},
            {"delaunay", REFIT_FILL_DELAUNAY, N_("Flat triangles (Delaunay)")},
            {"shepard", REFIT_FILL_SHEPARD, N_("Inverse distance (Shepard)")},
            {"nearest", REFIT_FILL_NEAREST, N_("Nearest pixel (Voronoi)")},
            {0},
        },
};

static const Parameter noise = {
    .name = "noise",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Noise of known pixels"),
    .help = N_("Standard deviation in 8-bit levels. 0 keeps the known pixels exactly; more "
               "smooths them too"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 60, .gamma = 1.5, .step = 0.5, .digits = 1},
};

static const Parameter neighbours = {
    .name = "neighbours",
    .kind = PARAMETER_INT,
    .label = N_("Neigh_bors"),
    .help = N_("How many of the nearest known pixels make each new one. More is smoother and "
               "slower"),
    .initial = 16,
    .minimum = 1,
    .maximum = REFIT_MAX_NEIGHBOURS,
    .slider = {4, 48, .gamma = 1, .step = 1},
    .section = &details,
    .condition = {"method",
                  CHOICE(REFIT_FILL_MLS) | CHOICE(REFIT_FILL_RBF) | CHOICE(REFIT_FILL_SHEPARD)},
};

static const Parameter degree = {
    .name = "degree",
    .kind = PARAMETER_INT,
    .label = N_("_Detail (degree s)"),
    .help = N_("Degree of the fitted surface: 0 is an average, 1 follows gradients, 2 follows "
               "curves"),
    .initial = 1,
    .maximum = 4,
    .slider = {0, 4, .gamma = 1, .step = 1},
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_MLS)},
};

static const Parameter fit = {
    .name = "fit",
    .kind = PARAMETER_CHOICE,
    .label = N_("K_ind of fit"),
    .help = N_("The robust fits keep edges sharper"),
    .initial = REFIT_MLS_PLAIN,
    .choices = mls_methods,
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_MLS)},
};

static const Parameter m = {
    .name = "m",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Edge threshold (m)"),
    .help = N_("Differences well above this share of the range of values count as edges"),
    .initial = 0.2,
    .minimum = 0.001,
    .maximum = 10,
    .slider = {0.02, 1, .gamma = 2, .step = 0.01, .digits = 3},
    .section = &details,
    .condition = {"fit", 0},
};

static const Parameter kernel = {
    .name = "kernel",
    .kind = PARAMETER_CHOICE,
    .label = N_("Blendin_g (kernel)"),
    .help = N_("Shape of the radial basis function that is laid over each known pixel"),
    .initial = REFIT_KERNEL_LINEAR,
    .choices =
        (const Choice[]){
            {"linear", REFIT_KERNEL_LINEAR, N_("Linear")},
            {"thin-plate", REFIT_KERNEL_THIN_PLATE, N_("Thin plate")},
            {"cubic", REFIT_KERNEL_CUBIC, N_("Cubic")},
            {"quintic", REFIT_KERNEL_QUINTIC, N_("Quintic")},
            {"multiquadric", REFIT_KERNEL_MULTIQUADRIC, N_("Multiquadric")},
            {"inverse-quadratic", REFIT_KERNEL_INVERSE_QUADRATIC, N_("Inverse quadratic")},
            {"gaussian", REFIT_KERNEL_GAUSSIAN, N_("Gaussian")},
            {"matern", REFIT_KERNEL_MATERN, N_("Matérn")},
            {"wendland", REFIT_KERNEL_WENDLAND, N_("Wendland")},
            {0},
        },
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_RBF)},
};

static const Parameter width = {
    .name = "width",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Kernel _width"),
    .help = N_("In pixels; 0 follows the spacing of the known pixels"),
    .maximum = 1000,
    .slider = {0, 30, .gamma = 1.5, .step = 0.5, .digits = 1},
    .section = &details,
    .condition = {"kernel", CHOICE(REFIT_KERNEL_MULTIQUADRIC) |
                                CHOICE(REFIT_KERNEL_INVERSE_QUADRATIC) |
                                CHOICE(REFIT_KERNEL_GAUSSIAN) | CHOICE(REFIT_KERNEL_MATERN) |
                                CHOICE(REFIT_KERNEL_WENDLAND)},
};

static const Parameter threshold = {
    .name = "threshold",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Ma_ximum error"),
    .help = N_("Detail is added where the error is above this share of the range of values"),
    .initial = 0.01,
    .maximum = 1,
    .slider = {0, 0.2, .gamma = 2, .step = 0.002, .digits = 3},
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_MULTILEVEL)},
};

static const Parameter levels = {
    .name = "levels",
    .kind = PARAMETER_INT,
    .label = N_("Levels of det_ail"),
    .help = N_("At most this many levels; fewer give a smoother fill"),
    .initial = 32,
    .minimum = 1,
    .maximum = 64,
    .slider = {1, 32, .gamma = 1, .step = 1},
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_MULTILEVEL)},
};

static const Parameter power = {
    .name = "power",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Falloff (_power)"),
    .help = N_("How fast the influence of a known pixel falls with distance"),
    .initial = 2,
    .minimum = 0.5,
    .maximum = 16,
    .slider = {1, 8, .gamma = 1, .step = 0.1, .digits = 1},
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_SHEPARD)},
};

static const Parameter radius = {
    .name = "radius",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Window si_ze (radius)"),
    .help = N_("Use all known pixels within this distance, but never fewer than the neighbors"),
    .maximum = 32,
    .slider = {0, 32, .gamma = 1, .step = 1, .digits = 1},
    .section = &details,
    .condition = {"method", CHOICE(REFIT_FILL_SHEPARD)},
};

static RefitFillOptions options_of(const Settings *settings)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    options.method = (RefitFillMethod)settings_get_int(settings, "method");
    options.noise = settings_get_double(settings, "noise") / LEVELS;
    options.dtv = settings_get_bool(settings, "dtv");
    options.dtv_lambda = settings_get_double(settings, "dtv-lambda");
    options.dtv_iterations = settings_get_int(settings, "dtv-iterations");
    options.neighbours = settings_get_int(settings, "neighbours");
    options.degree = settings_get_int(settings, "degree");
    options.fit = (RefitMlsMethod)settings_get_int(settings, "fit");
    options.m = settings_get_double(settings, "m");
    options.kernel = (RefitKernel)settings_get_int(settings, "kernel");
    options.width = settings_get_double(settings, "width");
    options.threshold = settings_get_double(settings, "threshold");
    options.levels = settings_get_int(settings, "levels");
    options.power = settings_get_double(settings, "power");
    options.radius = settings_get_double(settings, "radius");
    return options;
}

static void free_fill(void *fill)
{
    refit_fill_free(fill);
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    const bool selected = missing_is_selection(settings, subject->selection != NULL);
    if (missing_lacks_selection(findings, settings, subject))
        return REFIT_OK;

    const RefitFillOptions options = options_of(settings);
    RefitFill *fill;
    const RefitStatus status = refit_fill_analyse(&options, &subject->pixels,
                                                  selected ? subject->selection : NULL, &fill, run);
    if (status == REFIT_ERROR_DATA)
        return missing_refuse(status,
                              _("Nothing is known: every pixel is selected or transparent."), run);
    if (status != REFIT_OK)
        return status;
    findings->data = fill;
    findings->free_data = free_fill;

    const uint64_t count = refit_fill_missing(fill);
    if (count > 0 && missing_check_lock(settings, subject, run) != REFIT_OK)
        return REFIT_ERROR_UNSUPPORTED;
    if (refit_fill_has_large_hole(fill)) {
        findings->advised = &heal_description;
        findings->advice = _("A hole this large comes out smooth. Heal (Remove Objects) rebuilds "
                             "its texture.");
    }
    const RefitRect *all = &subject->pixels.rect;
    findings->idle = count == 0;
    findings->summary =
        count ? g_strdup_printf(_("Missing: %.3g%% of the pixels."),
                                100.0 * (double)count / all->width / all->height)
              : g_strdup(_("Nothing is missing. Select the pixels to fill, or erase them."));
    return REFIT_OK;
}

static int margin(G_GNUC_UNUSED const Settings *settings, const Findings *findings)
{
    return findings && findings->data ? refit_fill_margin(findings->data) : USUAL_MARGIN;
}

static RefitRect changes(const Findings *findings, RefitRect within)
{
    return findings->idle ? (RefitRect){0} : refit_fill_bounds(findings->data, within);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    const bool selected = missing_is_selection(region->settings, region->selection != NULL);
    return refit_fill(region->findings->data, &region->input, selected ? region->selection : NULL,
                      &region->output, run);
}

const Filter fill_description = {
    .name = "fill",
    .kind = FILTER_CHANGES_VALUES,
    .removes_content = true,
    .procedure = "plug-in-refit-fill",
    .operation = "refit:fill",
    .title = N_("Fill Missing Pixels"),
    .menu_label = N_("_Fill Missing Pixels..."),
    .summary = N_("Rebuild selected or transparent pixels from those around them"),
    .operation_summary = N_("Rebuild transparent pixels from those around them"),
    .help = N_("Fills scratches, dust, text and gaps by interpolating the known pixels. Large "
               "holes come out smooth: it does not invent texture."),
    .parameters =
        (const Parameter *const[]){&missing, &method, &noise, &flatten_parameter,
                                   &flatten_lambda_parameter, &flatten_iterations_parameter,
                                   &neighbours, &degree, &fit, &m, &kernel, &width, &threshold,
                                   &levels, &power, &radius, &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .measures = missing_measures,
            .keeps_data_linear = true,
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .repair = {.needs_selection = missing_is_selection, .changes = changes},
        },
};
