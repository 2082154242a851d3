/* Enlarge. */
#include "filters/engine.h"
#include "filters/noise-words.h"
#include "i18n.h"

#define MOST_MEGAPIXELS 500

/* With this, the adapter's pieces and the operation's blocks are whole tiles of the core. */
#define PIECE_MARGIN 43

static const Parameter factor = {
    .name = "factor",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Factor"),
    .help = N_("Multiplies the width and the height, which are then rounded to whole pixels"),
    .initial = 2,
    .minimum = 1,
    .maximum = 8,
    .slider = {1, 8, .gamma = 1.5, .step = 0.1, .digits = 3},
};

static const Parameter method = {
    .name = "method",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Method"),
    .help = N_("Automatic removes noise and rebuilds edges. The others only interpolate, and suit "
               "pixel art and measured data"),
    .initial = REFIT_ENLARGE_AUTO,
    .choices =
        (const Choice[]){
            {"auto", REFIT_ENLARGE_AUTO, N_("Automatic")},
            {"nearest", REFIT_ENLARGE_NEAREST, N_("Nearest pixel")},
            {"linear", REFIT_ENLARGE_LINEAR, N_("Bilinear")},
            {"cubic", REFIT_ENLARGE_CUBIC, N_("Bicubic")},
            {"spline", REFIT_ENLARGE_SPLINE, N_("Cubic spline")},
            {"sinc", REFIT_ENLARGE_SINC, N_("Windowed sinc (Lanczos)")},
            {0},
        },
};

static const Parameter noise = {
    .name = "noise",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Noise level"),
    .help = N_("Standard deviation of the noise in 8-bit levels; 0 measures it, and 0.1 keeps the "
               "grain"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 60, .gamma = 1.5, .step = 0.5, .digits = 1},
    .condition = {"method", CHOICE(REFIT_ENLARGE_AUTO)},
};

static RefitEnlargeOptions options_of(const Settings *settings)
{
    RefitEnlargeOptions options;
    refit_enlarge_options_init(&options, sizeof options);
    options.factor = settings_get_double(settings, "factor");
    options.method = (RefitEnlargeMethod)settings_get_int(settings, "method");
    options.noise = settings_get_double(settings, "noise") / LEVELS;
    return options;
}

static bool measures(const Settings *settings)
{
    return settings_get_int(settings, "method") == REFIT_ENLARGE_AUTO;
}

static RefitRect result(const Settings *settings, RefitRect image)
{
    const RefitEnlargeOptions options = options_of(settings);
    return refit_enlarge_result(&options, image);
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    const RefitRect size = result(settings, subject->pixels.rect);
    if ((double)size.width * size.height > MOST_MEGAPIXELS * 1e6 ||
        MAX(size.width, size.height) > FILTER_LONGEST_SIDE) {
        g_snprintf(run->message, sizeof run->message,
                   _("The result would have %d × %d pixels. The limit is %d megapixels, and %d "
                     "pixels a side. Choose a smaller factor."),
                   size.width, size.height, MOST_MEGAPIXELS, FILTER_LONGEST_SIDE);
        return REFIT_ERROR_UNSUPPORTED;
    }
    g_autofree char *words = NULL;
    if (measures(settings)) {
        RefitNoise *found = findings->data = g_new(RefitNoise, 1);
        refit_noise_init(found, sizeof *found);
        const RefitStatus status = refit_enlarge_measure(found, &subject->pixels, run);
        if (status != REFIT_OK)
            return status;
        words = noise_words(found);
    }
    g_autofree char *sides =
        g_strdup_printf(_("The result has %d × %d pixels."), size.width, size.height);
    findings->summary = g_strjoin(" ", sides, words, NULL);
    return REFIT_OK;
}

static int margin(const Settings *settings G_GNUC_UNUSED, const Findings *findings G_GNUC_UNUSED)
{
    return PIECE_MARGIN;
}

static RefitRect reach(const Settings *settings, const Findings *findings, RefitRect image,
                       RefitRect output)
{
    const RefitEnlargeOptions options = options_of(settings);
    return refit_enlarge_reach(&options, findings ? findings->data : NULL, image, output);
}

static void baseline(Settings *settings)
{
    settings_set(settings, "method", REFIT_ENLARGE_CUBIC);
}

static bool hasten(Settings *settings)
{
    const bool slow = measures(settings);
    if (slow)
        settings_set(settings, "method", REFIT_ENLARGE_SINC);
    return slow;
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    const RefitEnlargeOptions options = options_of(region->settings);
    return refit_enlarge(&options, region->findings->data, region->image, &region->input,
                         &region->output, run);
}

const Filter enlarge_description = {
    .name = "enlarge",
    .kind = FILTER_RESIZES,
    .procedure = "plug-in-refit-enlarge",
    .operation = "refit:enlarge",
    .title = N_("Enlarge"),
    .menu_label = N_("_Enlarge..."),
    .category = "transform",
    .summary = N_("Make a larger copy with sharp, clean edges"),
    .help = N_("Makes a new, larger image. Noise and the artifacts of JPEG are removed first; then "
               "edges are rebuilt by fitting each patch to similar ones nearby. A result of more "
               "than 500 megapixels is refused."),
    .parameters = (const Parameter *const[]){&factor, &method, &noise, NULL},
    .engine =
        &(const Engine){
            .keeps_data_linear = true,
            .measures = measures,
            .analysed = (const char *const[]){"factor", "method", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .geometry = {.reach = reach, .result = result, .baseline = baseline},
            .drafts = {.hasten = hasten},
        },
};
