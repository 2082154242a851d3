/* From the settings of Pin Warp to the core. */
#pragma once

#include "filters/engine.h"
#include "filters/warp/pins.h"

/* Findings.data */
typedef struct {
    RefitWarp *warp;
    char *pins;
    RefitWarpOptions options;
} PinFindings;

/* NULL if they are malformed. */
static inline GArray *pin_settings_get(const Settings *settings)
{
    return pins_from_text(settings_get_text(settings, "pins"), NULL);
}

static inline void pin_settings_set(Settings *settings, const GArray *pins)
{
    g_autofree char *text = pins_to_text(pins);
    settings_set_text(settings, "pins", text);
}

static inline RefitWarpOptions pin_settings_options(const Settings *settings)
{
    RefitWarpOptions options;
    refit_warp_options_init(&options, sizeof options);
    options.mode = (RefitWarpMode)settings_get_int(settings, "mode");
    options.falloff = settings_get_double(settings, "falloff");
    options.outside = (RefitOutside)settings_get_int(settings, "outside");
    return options;
}
