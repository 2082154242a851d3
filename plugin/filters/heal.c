/* Heal (Remove Objects). */
#include "filters/missing.h"
#include "i18n.h"

static const Parameter missing = {
    .name = "missing",
    .kind = PARAMETER_CHOICE,
    .label = N_("What to h_eal"),
    .help = N_("Automatic heals the selection if there is one, and otherwise the transparent "
               "pixels. Values that are NaN or infinite always count as missing"),
    .initial = MISSING_AUTO,
    .choices = missing_choices,
    .about_selection = true,
};

static const Parameter reach = {
    .name = "reach",
    .kind = PARAMETER_INT,
    .label = N_("Re_ach"),
    .help = N_("Take only from within this many pixels of a hole; 0 chooses by the hole's size"),
    .maximum = REFIT_HEAL_MAX_REACH,
    .slider = {0, 1000, .gamma = 2, .step = 10},
};

static const Parameter source = {
    .name = "source",
    .kind = PARAMETER_CHANNEL,
    .label = N_("Take _from"),
    .help = N_("A channel that is white where Heal may take from. Make one with Select > Save to "
               "Channel"),
    .button = N_("The surroundings"),
    .procedure_only = true,
};

static const Parameter grow = {
    .name = "grow",
    .kind = PARAMETER_INT,
    .label = N_("_Grow"),
    .help = N_("Also heal this many pixels around, to take in the halo that a tight selection "
               "leaves"),
    .maximum = REFIT_HEAL_MAX_GROW,
    .slider = {0, 30, .gamma = 1.5, .step = 1},
};

static const Parameter seed = {
    .name = "seed",
    .kind = PARAMETER_SEED,
    .label = N_("Ra_ndom seed"),
    .help = N_("Each number gives another result, and always the same one"),
    .button = N_("_Try Again"),
    .maximum = G_MAXUINT32,
};

static void free_heal(void *heal)
{
    refit_heal_free(heal);
}

static RefitStatus explain(RefitStatus status, const RefitHealOptions *options,
                           const Subject *subject, RefitRun *run)
{
    if (status == REFIT_ERROR_TOO_LARGE) {
        g_autofree char *message =
            g_strdup_printf(_("The hole is too large: Heal takes up to %d megapixels at a time."),
                            REFIT_HEAL_MAX_MISSING / 1000000);
        return missing_refuse(REFIT_ERROR_UNSUPPORTED, message, run);
    }
    if (status != REFIT_ERROR_DATA)
        return status;
    return missing_refuse(
        status,
        subject->source ? _("There is nothing to take from: the source marks no whole 8×8 pixels "
                            "within reach.")
        : options->reach
            ? _("There is nothing to take from within this reach. Make it larger, or 0.")
            : _("There is nothing to take from: no 8×8 pixels nearby are opaque and "
                "unselected."),
        run);
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    if (missing_lacks_selection(findings, settings, subject))
        return REFIT_OK;
    RefitHealOptions options;
    refit_heal_options_init(&options, sizeof options);
    options.reach = settings_get_int(settings, "reach");
    options.grow = settings_get_int(settings, "grow");
    options.seed = settings_get_seed(settings, "seed");
    options.transparent = !missing_is_selection(settings, subject->selection != NULL);
    options.draft = subject->draft;

    RefitHeal *heal = NULL;
    if (!subject->selection || subject->selection->rect.width > 0) {
        const RefitStatus status = refit_heal_analyse(
            &options, &subject->pixels, subject->selection, subject->source, &heal, run);
        if (status != REFIT_OK)
            return explain(status, &options, subject, run);
    }
    findings->data = heal;
    findings->free_data = free_heal;
    findings->idle = refit_heal_missing(heal) == 0;
    if (!findings->idle)
        return missing_check_lock(settings, subject, run);
    findings->summary = g_strdup(_("Nothing is missing. Select what to remove, or erase it."));
    return REFIT_OK;
}

static int margin(G_GNUC_UNUSED const Settings *settings, G_GNUC_UNUSED const Findings *findings)
{
    return 0;
}

static RefitRect changes(const Findings *findings, RefitRect within)
{
    return refit_heal_bounds(findings->data, within);
}

static RefitStatus coverage(const Findings *findings, const RefitBuffer *buffer, RefitRun *run)
{
    return refit_heal_coverage(findings->data, buffer, run);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    return refit_heal(region->findings->data, &region->input, &region->output, run);
}

const Filter heal_description = {
    .name = "heal",
    .kind = FILTER_CHANGES_VALUES,
    .removes_content = true,
    .procedure = "plug-in-refit-heal",
    .operation = "refit:heal",
    .title = N_("Heal (Remove Objects)"),
    .menu_label = N_("_Heal (Remove Objects)..."),
    .summary = N_("Replace selected or transparent pixels with texture from around them"),
    .operation_summary = N_("Replace transparent pixels with texture from around them"),
    .help = N_("Removes objects, blemishes and transparent corners by copying patches from the "
               "surroundings. Lines and patterns continue through the hole."),
    .parameters = (const Parameter *const[]){&missing, &reach, &source, &grow, &seed,
                                             &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .keeps_data_linear = true,
            .measures = missing_measures,
            .analysed = (const char *const[]){"missing", "reach", "source", "grow", "seed", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .repair = {.needs_selection = missing_is_selection,
                       .changes = changes,
                       .coverage = coverage},
            .drafts = {.slow_analysis = true},
        },
};
