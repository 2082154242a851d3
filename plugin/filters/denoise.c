/* Denoise. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "filters/engine.h"
#include "filters/noise-words.h"
#include "i18n.h"

static const Section advanced = {N_("Advanced"), .folded = true};

static const Parameter noise = {
    .name = "noise",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Noise level"),
    .help = N_("Standard deviation of the noise in 8-bit levels, if you know it; 0 measures it"),
    .maximum = 1e6,
    .in_values_unit = true,
    .slider = {0, 60, .gamma = 1.5, .step = 0.5, .digits = 1},
    .section = &advanced,
};

static const Parameter strength = {
    .name = "strength",
    .kind = PARAMETER_DOUBLE,
    .label = N_("S_trength"),
    .help = N_("1 removes the noise that was found. Less keeps some grain, more also smooths fine "
               "texture, and 0 changes nothing"),
    .initial = 1,
    .maximum = 4,
    .slider = {0, 2, .gamma = 1, .step = 0.05, .digits = 2},
};

static const Parameter chroma = {
    .name = "chroma",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Color noise (chro_ma)"),
    .help = N_("Multiplies the strength for colored speckles and blotches"),
    .initial = 1,
    .maximum = 4,
    .slider = {0, 2, .gamma = 1, .step = 0.05, .digits = 2},
};

static const Parameter impulses = {
    .name = "impulses",
    .kind = PARAMETER_CHOICE,
    .label = N_("Hot pixels (_impulses)"),
    .help = N_("Replace hot and dead pixels, and salt and pepper. Automatic leaves stars and "
               "catchlights alone"),
    .initial = REFIT_IMPULSES_AUTO,
    .choices =
        (const Choice[]){
            {"auto", REFIT_IMPULSES_AUTO, N_("Automatic")},
            {"on", REFIT_IMPULSES_ON, N_("Remove every lone speck")},
            {"off", REFIT_IMPULSES_OFF, N_("Leave them")},
            {0},
        },
};

static const Parameter effort = {
    .name = "effort",
    .kind = PARAMETER_CHOICE,
    .label = N_("E_ffort"),
    .help = N_("Best keeps a little more detail, and takes about five times as long"),
    .initial = REFIT_EFFORT_NORMAL,
    .choices =
        (const Choice[]){
            {"normal", REFIT_EFFORT_NORMAL, N_("Normal")},
            {"best", REFIT_EFFORT_BEST, N_("Best (slow)")},
            {0},
        },
};

static const Parameter jpeg = {
    .name = "jpeg",
    .kind = PARAMETER_CHOICE,
    .label = N_("_JPEG artifacts"),
    .help =
        N_("Remove the blocks, ringing and color bleed of a JPEG compression that the pixels show"),
    .initial = REFIT_JPEG_AUTO,
    .choices =
        (const Choice[]){
            {"auto", REFIT_JPEG_AUTO, N_("Automatic")},
            {"off", REFIT_JPEG_OFF, N_("Leave them")},
            {0},
        },
};

static RefitDenoiseOptions options_of(const Settings *settings)
{
    RefitDenoiseOptions options;
    refit_denoise_options_init(&options, sizeof options);
    options.noise = settings_get_double(settings, "noise") / LEVELS;
    options.strength = settings_get_double(settings, "strength");
    options.chroma = settings_get_double(settings, "chroma");
    options.impulses = (RefitImpulses)settings_get_int(settings, "impulses");
    options.effort = (RefitEffort)settings_get_int(settings, "effort");
    options.jpeg = (RefitJpeg)settings_get_int(settings, "jpeg");
    return options;
}

static bool measures(const Settings *settings)
{
    return *settings_get_text(settings, "measurement") == '\0';
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    RefitNoise *found = findings->data = g_new(RefitNoise, 1);
    refit_noise_init(found, sizeof *found);
    const char *stored = settings_get_text(settings, "measurement");
    const RefitStatus status = *stored ? refit_noise_from_text(found, stored, run)
                                       : refit_noise_measure(found, &subject->pixels, run);
    findings->summary = noise_words(found);
    return status;
}

static RefitStatus set_measurement(Settings *settings, const RefitNoise *found, RefitRun *run)
{
    char text[REFIT_NOISE_TEXT_SIZE];
    const RefitStatus status = refit_noise_to_text(found, text, run);
    settings_set_text(settings, "measurement", status == REFIT_OK ? text : "");
    return status;
}

static void store(const Findings *findings, Settings *settings)
{
    set_measurement(settings, findings->data, NULL);
}

/* The part gives the strength and the spectrum. It is too small to tell how those change with
 * brightness, or of JPEG and impulses, so that comes from the whole picture. */
static RefitStatus measure_part(Settings *settings, const Subject *subject, RefitRect part,
                                RefitRun *run)
{
    RefitNoise whole, own;
    refit_noise_init(&whole, sizeof whole);
    refit_noise_init(&own, sizeof own);
    RefitSource source = subject->pixels;
    RefitStatus status = refit_noise_measure(&whole, &source, run);
    source.rect = part;
    if (status == REFIT_OK)
        status = refit_noise_measure(&own, &source, run);
    if (status != REFIT_OK)
        return status;

    const float middle = (own.darkest + own.brightest) / 2;
    const float place = (middle - whole.darkest) / fmaxf(whole.brightest - whole.darkest, FLT_MIN);
    const float there = whole.by_brightness[lroundf(CLAMP(place, 0, 1) * (REFIT_NOISE_LEVELS - 1))];
    for (int level = 0; level < REFIT_NOISE_LEVELS; level++)
        whole.by_brightness[level] /= there;
    for (int i = 0; i < REFIT_NOISE_PLACES * REFIT_NOISE_PLACES; i++)
        whole.by_place[i / REFIT_NOISE_PLACES][i % REFIT_NOISE_PLACES] = 1;
    memcpy(whole.by_scale, own.by_scale, sizeof whole.by_scale);
    whole.sigma = own.sigma;
    whole.luma = own.luma;
    whole.chroma = own.chroma;
    return set_measurement(settings, &whole, run);
}

static bool hasten(Settings *settings)
{
    const bool slow = settings_get_int(settings, "effort") != REFIT_EFFORT_NORMAL;
    settings_set(settings, "effort", REFIT_EFFORT_NORMAL);
    return slow;
}

static int margin(const Settings *settings, const Findings *findings)
{
    const RefitDenoiseOptions options = options_of(settings);
    return refit_denoise_margin(&options, findings ? findings->data : NULL);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    const RefitDenoiseOptions options = options_of(region->settings);
    return refit_denoise(&options, region->findings->data, &region->input, &region->output, run);
}

const Filter denoise_description = {
    .name = "denoise",
    .kind = FILTER_CHANGES_VALUES,
    .procedure = "plug-in-refit-denoise",
    .operation = "refit:denoise",
    .title = N_("Denoise"),
    .menu_label = N_("_Denoise..."),
    .summary = N_("Measure the noise and remove it"),
    .help = N_("Measures the noise by scale, brightness and place, and removes it and the "
               "artifacts of JPEG by fitting "
               "each patch to similar ones nearby. Alpha stays as it is."),
    .parameters =
        (const Parameter *const[]){&noise, &strength, &chroma, &impulses, &keep_editable_parameter,
                                   &effort, &jpeg, &measurement_parameter, NULL},
    .engine =
        &(const Engine){
            .measures = measures,
            .analysed = (const char *const[]){"measurement", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .reuse = {.store = store},
            .drafts = {.hasten = hasten},
            .dialog = {.measure_part = measure_part},
        },
};
