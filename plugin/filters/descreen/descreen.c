/* Remove Screen or Pattern. */
#include "filters/descreen/pattern-text.h"
#include "filters/descreen/pattern-words.h"
#include "filters/descreen/peak-handles.h"
#include "i18n.h"

/* A peak of up to this doubt is worth a word of advice. */
static const float NEARLY_FOUND = 2;

static const Section advanced = {N_("Advanced"), .folded = true};

static const Parameter strength = {
    .name = "strength",
    .kind = PARAMETER_DOUBLE,
    .label = N_("S_trength"),
    .help = N_("1 removes the pattern that was found. Less keeps some of it, more also smooths "
               "what is irregular in it, and 0 changes nothing"),
    .initial = 1,
    .maximum = 2,
    .slider = {0, 2, .gamma = 1, .step = 0.05, .digits = 2},
};

static const Parameter sensitivity = {
    .name = "sensitivity",
    .kind = PARAMETER_DOUBLE,
    .label = N_("Sensitivit_y"),
    .help = N_("Higher values also find faint, coarse and patchy patterns, but may take bricks or "
               "a fence for one; 0 removes only the peaks that you add"),
    .initial = 1,
    .maximum = 4,
    .slider = {0, 4, .gamma = 1, .step = 0.1, .digits = 1},
};

static char *peaks_fault(const char *text)
{
    PeakEdits edits;
    return peak_edits_read(text, &edits);
}

static const Parameter peaks = {
    .name = "peaks",
    .kind = PARAMETER_TEXT,
    .label = N_("Pe_aks"),
    .help = N_("Peaks of the spectrum to remove too or to leave, as add:X,Y and spare:X,Y in "
               "cycles per pixel, with spaces between them"),
    .fault = peaks_fault,
    .section = &advanced,
};

static char *found_fault(const char *text)
{
    RefitPattern pattern;
    if (*text == '\0' || pattern_from_text(text, &pattern))
        return NULL;
    return g_strdup(_("The stored pattern is damaged, or is of a newer Refit."));
}

static const Parameter found = {
    .name = "found",
    .kind = PARAMETER_TEXT,
    .label = N_("Found pattern"),
    .help = N_("What was found in the layer; if empty, the input is measured"),
    .fault = found_fault,
    .operation_only = true,
};

static RefitDescreenOptions options_of(const Settings *settings)
{
    RefitDescreenOptions options;
    refit_descreen_options_init(&options, sizeof options);
    options.strength = settings_get_double(settings, "strength");
    return options;
}

static bool measures(const Settings *settings)
{
    return *settings_get_text(settings, "found") == '\0';
}

static RefitPattern chosen_of(const RefitPattern *pattern, const Settings *settings, bool sparing)
{
    const PeakEdits edits = peak_edits_of(settings);
    return peaks_chosen(pattern, &edits, settings_get_double(settings, "sensitivity"), sparing);
}

/* Around the selection, and widened to one window of the spectrum. */
static void narrow_span(int *start, int *length, int wanted_start, int wanted_length)
{
    const int narrowed = MIN(MAX(wanted_length, REFIT_SPECTRUM_SIDE), *length);
    *start =
        CLAMP(wanted_start - (narrowed - wanted_length) / 2, *start, *start + *length - narrowed);
    *length = narrowed;
}

static RefitStatus find(PatternFindings *pattern, const Settings *settings, const Subject *subject,
                        RefitRun *run)
{
    const char *stored = settings_get_text(settings, "found");
    if (*stored)
        return pattern_from_text(stored, &pattern->found) ? REFIT_OK : REFIT_ERROR_ARGUMENT;
    /* A selection says which picture of a page is meant. */
    RefitSource source = subject->pixels;
    if (subject->selection) {
        const RefitRect part = subject->selection->rect;
        narrow_span(&source.rect.x, &source.rect.width, part.x, part.width);
        narrow_span(&source.rect.y, &source.rect.height, part.y, part.height);
    }
    refit_pattern_init(&pattern->found, sizeof pattern->found);
    return refit_pattern_measure(&pattern->found, pattern->spectrum, &source, run);
}

static void explain_idleness(Findings *findings, const RefitPattern *pattern,
                             const Settings *settings)
{
    if (chosen_of(pattern, settings, false).count > 0) {
        findings->summary = g_strdup(_("Every peak is spared, so nothing changes."));
        return;
    }
    findings->summary = g_strdup(_("No screen or pattern was found, so nothing changes."));
    for (int i = 0; i < pattern->count; i++)
        if (pattern->peaks[i].kind != REFIT_PEAK_BEAT && pattern->peaks[i].doubt <= NEARLY_FOUND)
            findings->advice = _("Something repeats, but may be part of the picture. A higher "
                                 "sensitivity removes it.");
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    PatternFindings *pattern = findings->data = g_new0(PatternFindings, 1);
    const RefitStatus status = find(pattern, settings, subject, run);
    if (status != REFIT_OK)
        return status;
    pattern->chosen = chosen_of(&pattern->found, settings, true);
    findings->idle = pattern->chosen.count == 0;
    if (findings->idle)
        explain_idleness(findings, &pattern->found, settings);
    else
        findings->summary = pattern_words(&pattern->chosen, subject->resolution);
    return REFIT_OK;
}

static void store(const Findings *findings, Settings *settings)
{
    g_autofree char *text = pattern_to_text(&((const PatternFindings *)findings->data)->found);
    settings_set_text(settings, "found", text);
}

static int margin(const Settings *settings, const Findings *findings)
{
    const RefitDescreenOptions options = options_of(settings);
    if (findings)
        return refit_descreen_margin(&options, &((const PatternFindings *)findings->data)->chosen);
    RefitPattern stored;
    if (!pattern_from_text(settings_get_text(settings, "found"), &stored))
        return refit_descreen_margin(&options, NULL);
    const RefitPattern chosen = chosen_of(&stored, settings, true);
    return refit_descreen_margin(&options, &chosen);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    const RefitDescreenOptions options = options_of(region->settings);
    const PatternFindings *pattern = region->findings->data;
    return refit_descreen(&options, &pattern->chosen, &region->input, &region->output, run);
}

const Filter descreen_description = {
    .name = "descreen",
    .kind = FILTER_CHANGES_VALUES,
    .procedure = "plug-in-refit-descreen",
    .operation = "refit:descreen",
    .title = N_("Remove Screen or Pattern"),
    .menu_label = N_("Remove _Screen or Pattern..."),
    .summary = N_("Remove the dots of a scanned print, stripes, paper texture and moiré"),
    .help = N_("Finds what repeats from the peaks of the spectrum, fits it around every pixel, and "
               "takes it away. Text beside a screened picture, and alpha, stay as they are."),
    .parameters = (const Parameter *const[]){&strength, &sensitivity, &keep_editable_parameter,
                                             &peaks, &found, NULL},
    .engine =
        &(const Engine){
            .keeps_data_linear = true,
            .measures = measures,
            .analysed = (const char *const[]){"sensitivity", "peaks", "found", NULL},
            .analyse = analyse,
            .margin = margin,
            .render = render,
            .reuse = {.store = store},
        },
    .handles = &peak_handles,
};
