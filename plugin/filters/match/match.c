/* Match Colors. */
#include "filters/missing.h"
#include "i18n.h"

/* Below this agreement, most of what pixels were paired with is something else. */
#define POOR_AGREEMENT 0.3

static const Section advanced = {N_("Advanced"), .folded = true};

static const Parameter reference = {
    .name = "reference",
    .kind = PARAMETER_PICTURE,
    .label = N_("Take colors _from"),
    .help = N_("The picture whose colors this one gets: another shot or scan of the same view, an "
               "edited copy, or any other picture"),
    .button = N_("Choose a layer"),
    .procedure_only = true,
};

static const Parameter pairing = {
    .name = "pairing",
    .kind = PARAMETER_CHOICE,
    .label = N_("P_airing"),
    .help = N_("Pixels compares each place in two pictures of the same view. Palette gives this "
               "picture the other's range of colors, whatever that shows"),
    .initial = REFIT_PAIRING_AUTO,
    .choices = (const Choice[]){{"auto", REFIT_PAIRING_AUTO, N_("Automatic")},
                                {"pixels", REFIT_PAIRING_PIXELS, N_("Pixels (the same view)")},
                                {"palette", REFIT_PAIRING_PALETTE, N_("Palette (any picture)")},
                                {0}},
    .procedure_only = true,
};

static const Parameter strength = {
    .name = "strength",
    .kind = PARAMETER_DOUBLE,
    .label = N_("S_trength"),
    .help = N_("1 matches the colors, less goes part of the way, and more exaggerates"),
    .initial = 1,
    .maximum = 2,
    .slider = {0, 2, .gamma = 1, .step = 0.05, .digits = 2},
};

static const Parameter keep_brightness = {
    .name = "keep-brightness",
    .kind = PARAMETER_BOOLEAN,
    .label = N_("Keep bri_ghtness"),
    .help = N_("Change only hue and saturation, and leave each pixel as bright as it is"),
};

static const Parameter before = {
    .name = "before",
    .kind = PARAMETER_PICTURE,
    .label = N_("L_earn from"),
    .help = N_("The reference as it was before its colors were changed. The change between those "
               "two is then made to this picture"),
    .button = N_("This picture"),
    .section = &advanced,
    .procedure_only = true,
};

static const Parameter cube = {
    .name = "cube",
    .kind = PARAMETER_EXPORT,
    .label = N_("Color table"),
    .help = N_("Also save the look as a .cube file, which video and photo editors read"),
    .button = N_("E_xport .cube File..."),
    .extension = "cube",
    .procedure_only = true,
};

static char *table_fault(const char *text)
{
    RefitRun run;
    refit_run_init(&run, sizeof run);
    RefitLook *look = NULL;
    if (*text && refit_look_from_text(text, &look, &run) != REFIT_OK)
        return g_strdup_printf(_("The stored colors cannot be read: %s."), run.message);
    refit_look_free(look);
    return NULL;
}

static const Parameter table = {
    .name = "table",
    .kind = PARAMETER_TEXT,
    .label = N_("Color table"),
    .help = N_("The look that was learned from the reference; if empty, nothing changes"),
    .fault = table_fault,
    .operation_only = true,
};

static RefitMatchOptions options_of(const Settings *settings)
{
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    options.pairing = (RefitPairing)settings_get_int(settings, "pairing");
    options.strength = settings_get_double(settings, "strength");
    options.keep_brightness = settings_get_bool(settings, "keep-brightness");
    return options;
}

static bool transfers(const Settings *settings)
{
    return settings_get_int(settings, "before") != 0;
}

static bool measures(const Settings *settings)
{
    return settings_get_int(settings, "reference") != 0 && !transfers(settings);
}

static void free_look(void *look)
{
    refit_look_free(look);
}

static void describe(Findings *findings, RefitPairing asked)
{
    const double agreement = refit_look_agreement(findings->data);
    if (refit_look_pairing(findings->data) == REFIT_PAIRING_PALETTE) {
        findings->summary =
            g_strdup(asked == REFIT_PAIRING_AUTO ? _("The views differ: paired by palette.")
                                                 : _("Paired by palette."));
    } else if (agreement > 0) {
        findings->summary = g_strdup_printf(
            _("The same view: paired by pixels, of which %.0f%% agree."), 100 * agreement);
    } else {
        findings->summary = g_strdup(_("Paired by pixels, though the views seem to differ."));
    }
    if (asked == REFIT_PAIRING_PIXELS && agreement < POOR_AGREEMENT)
        findings->advice = _("Pairing by palette may do better.");
}

static RefitStatus learn(Findings *findings, const Settings *settings, const Subject *subject,
                         RefitRun *run)
{
    const RefitMatchOptions options = options_of(settings);
    const RefitSource *image = subject->others[1] ? subject->others[1] : &subject->pixels;
    RefitLook *look = NULL;
    const RefitStatus status = refit_match_analyse(&options, image, subject->others[0], &look, run);
    if (status == REFIT_ERROR_DATA)
        return missing_refuse(status,
                              strstr(run->message, "reference")
                                  ? _("The reference has no colors: it is wholly transparent.")
                                  : _("The picture has no colors: it is wholly transparent."),
                              run);
    findings->data = look;
    if (look)
        describe(findings, options.pairing);
    return status;
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    findings->free_data = free_look;
    if (subject->others[0])
        return learn(findings, settings, subject, run);
    const char *text = settings_get_text(settings, "table");
    if (!*text)
        return missing_refuse(REFIT_ERROR_DATA,
                              _("Choose a reference: the picture to take the colors from."), run);
    RefitLook *look = NULL;
    const RefitStatus status = refit_look_from_text(text, &look, run);
    findings->data = look;
    return status;
}

static void store(const Findings *findings, Settings *settings)
{
    const size_t size = refit_look_to_text(findings->data, NULL, 0) + 1;
    g_autofree char *text = g_malloc(size);
    refit_look_to_text(findings->data, text, size);
    settings_set_text(settings, "table", text);
}

static char *exported(const Settings *settings, const Findings *findings)
{
    const RefitMatchOptions options = options_of(settings);
    const size_t size = refit_look_to_cube(findings->data, &options, NULL, 0) + 1;
    char *text = g_malloc(size);
    refit_look_to_cube(findings->data, &options, text, size);
    return text;
}

static int margin(G_GNUC_UNUSED const Settings *settings, G_GNUC_UNUSED const Findings *findings)
{
    return 0;
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    const RefitMatchOptions options = options_of(region->settings);
    return refit_match(&options, region->findings->data, &region->input, &region->output, run);
}

const Filter match_description = {
    .name = "match",
    .kind = FILTER_CHANGES_VALUES,
    .procedure = "plug-in-refit-match",
    .operation = "refit:match",
    .title = N_("Match Colors"),
    .menu_label = N_("Ma_tch Colors..."),
    .menu = "<Image>/Colors/Map",
    .category = "color",
    .summary = N_("Give a picture the colors of another"),
    .help = N_("Learns how the colors of this picture map to those of a reference: another camera, "
               "another scan, an edited copy or an unrelated picture. Alpha stays as it is."),
    .operation_summary = N_("Apply the colors that Match Colors has learned"),
    .parameters =
        (const Parameter *const[]){&reference, &pairing, &strength, &keep_brightness, &before,
                                   &cube, &table, &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .measures = measures,
            .analysed = (const char *const[]){"reference", "pairing", "before", "table", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .reuse = {.store = store, .transfers = transfers, .exported = exported},
        },
};
