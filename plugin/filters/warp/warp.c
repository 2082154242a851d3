/* Pin Warp. */
#include "filters/warp/pin-handles.h"
#include "filters/warp/pin-settings.h"
#include "i18n.h"

static char *pins_fault(const char *text)
{
    char *fault = NULL;
    g_autoptr(GArray) parsed = pins_from_text(text, &fault);
    return parsed ? NULL : fault;
}

static const Section advanced = {N_("Advanced"), .folded = true};

static const Parameter pins = {
    .name = "pins",
    .kind = PARAMETER_TEXT,
    .label = N_("P_ins"),
    .help = N_("Where each pin starts and ends, as X,Y:X,Y in pixels, with spaces between pins. "
               "The center of the top left pixel is 0.5,0.5"),
    .section = &advanced,
    .fault = pins_fault,
};

static const Parameter mode = {
    .name = "mode",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Mode"),
    .help = N_("Rigid bends the picture and keeps the size of its parts, like a puppet. Similarity "
               "also lets them grow and shrink. Affine also stretches and shears them"),
    .initial = REFIT_WARP_RIGID,
    .choices = (const Choice[]){{"rigid", REFIT_WARP_RIGID, N_("Rigid")},
                                {"similarity", REFIT_WARP_SIMILARITY, N_("Similarity")},
                                {"affine", REFIT_WARP_AFFINE, N_("Affine")},
                                {0}},
};

static const Parameter falloff = {
    .name = "falloff",
    .kind = PARAMETER_DOUBLE,
    .label = N_("_Falloff"),
    .help = N_("How fast a pin's pull fades with distance. Higher values move its surroundings as "
               "one piece, and leave the rest more alone"),
    .initial = 1,
    .minimum = REFIT_WARP_MIN_FALLOFF,
    .maximum = REFIT_WARP_MAX_FALLOFF,
    .slider = {0.5, 4, .gamma = 1.5, .step = 0.05, .digits = 2},
};

static const Parameter outside = {
    .name = "outside",
    .kind = PARAMETER_CHOICE,
    .label = N_("_Beyond the edges"),
    .help = N_("What appears where the picture moves away from its border"),
    .initial = REFIT_OUTSIDE_TRANSPARENT,
    .choices = (const Choice[]){{"transparent", REFIT_OUTSIDE_TRANSPARENT, N_("Transparency")},
                                {"edge", REFIT_OUTSIDE_EDGE, N_("Repeat the edge")},
                                {0}},
};

static bool measures(G_GNUC_UNUSED const Settings *settings)
{
    return false;
}

static void free_found(void *data)
{
    PinFindings *found = data;
    refit_warp_free(found->warp);
    g_free(found->pins);
    g_free(found);
}

static RefitStatus analyse(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run)
{
    g_autoptr(GArray) parsed = pin_settings_get(settings);
    PinFindings *found = findings->data = g_new(PinFindings, 1);
    *found = (PinFindings){NULL, g_strdup(settings_get_text(settings, "pins")),
                           pin_settings_options(settings)};
    found->options.draft = subject->draft;
    findings->free_data = free_found;
    return refit_warp_analyse(&found->options, (const RefitPin *)parsed->data, parsed->len,
                              subject->pixels.rect, &found->warp, run);
}

static const RefitWarp *warp_of(const Findings *findings)
{
    return ((const PinFindings *)findings->data)->warp;
}

static RefitRect reach(G_GNUC_UNUSED const Settings *settings, const Findings *findings,
                       RefitRect image, RefitRect output)
{
    return findings ? refit_warp_reach(warp_of(findings), output) : image;
}

static bool uncovers(const Settings *settings)
{
    if (settings_get_int(settings, "outside") != REFIT_OUTSIDE_TRANSPARENT)
        return false;
    g_autoptr(GArray) parsed = pin_settings_get(settings);
    for (guint i = 0; parsed && i < parsed->len; i++) {
        const RefitPin *pin = &g_array_index(parsed, RefitPin, i);
        if (pin->from_x != pin->to_x || pin->from_y != pin->to_y)
            return true;
    }
    return false;
}

static void rescale(Settings *settings, double scale)
{
    g_autoptr(GArray) parsed = pin_settings_get(settings);
    if (!parsed)
        return;
    for (guint i = 0; i < parsed->len; i++) {
        RefitPin *pin = &g_array_index(parsed, RefitPin, i);
        *pin = (RefitPin){scale * pin->from_x, scale * pin->from_y, scale * pin->to_x,
                          scale * pin->to_y};
    }
    pin_settings_set(settings, parsed);
}

static RefitStatus render(const Region *region, RefitRun *run)
{
    return refit_warp(warp_of(region->findings), &region->input, &region->output, run);
}

const Filter warp_description = {
    .name = "warp",
    .kind = FILTER_MOVES_PIXELS,
    .procedure = "plug-in-refit-warp",
    .operation = "refit:warp",
    .title = N_("Pin Warp"),
    .menu_label = N_("Pin _Warp..."),
    .menu = "<Image>/Filters/Distorts",
    .category = "distort",
    .summary = N_("Bend the picture by dragging pins, as with a puppet"),
    .help = N_("Moves each pin's point to where the pin ends, and the rest of the picture along "
               "with it, as rigidly as it can. Pins that stay hold their surroundings in place."),
    .parameters = (const Parameter *const[]){&pins, &mode, &falloff, &outside,
                                             &keep_editable_parameter, NULL},
    .engine =
        &(const Engine){
            .keeps_data_linear = true,
            .measures = measures,
            .analyse = analyse,
            .render = render,
            .geometry = {.reach = reach, .uncovers = uncovers},
            .drafts = {.rescale = rescale},
        },
    .handles = &pin_handles,
};
