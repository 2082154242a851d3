#include "filters/missing.h"

#include "i18n.h"

const Choice missing_choices[] = {
    {"auto", MISSING_AUTO, N_("Automatic")},
    {"selection", MISSING_SELECTION, N_("The selection")},
    {"transparent", MISSING_TRANSPARENT, N_("Transparent pixels")},
    {0},
};

bool missing_measures(G_GNUC_UNUSED const Settings *settings)
{
    return true;
}

bool missing_is_selection(const Settings *settings, bool has_selection)
{
    const Missing which = (Missing)settings_get_int(settings, "missing");
    return which == MISSING_SELECTION || (which == MISSING_AUTO && has_selection);
}

bool missing_lacks_selection(Findings *findings, const Settings *settings, const Subject *subject)
{
    findings->idle = subject->selection ? subject->selection->rect.width == 0 &&
                                              missing_is_selection(settings, true)
                                        : missing_is_selection(settings, false);
    if (findings->idle)
        findings->summary = g_strdup(_("Nothing is missing: no pixel is selected."));
    return findings->idle;
}

RefitStatus missing_check_lock(const Settings *settings, const Subject *subject, RefitRun *run)
{
    if (!subject->alpha_locked || missing_is_selection(settings, subject->selection != NULL))
        return REFIT_OK;
    return missing_refuse(REFIT_ERROR_UNSUPPORTED,
                          _("The alpha channel is locked. Unlock it to fill transparent pixels."),
                          run);
}

RefitStatus missing_refuse(RefitStatus status, const char *message, RefitRun *run)
{
    g_utf8_strncpy(run->message, message, sizeof run->message / 2 - 1);
    return status;
}
