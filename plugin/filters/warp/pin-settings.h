/* From the settings of Pin Warp to the core. */
#pragma once

#include "filters/engine.h"
#include "filters/warp/pins.h"

/* Findings.data */
typedef struct {
    RefitWarp *warp;
    const char *pins; /* interned */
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

/* In Settings.measurement, which no effect of this filter stores: a drag's rough copy. */
#define PIN_DRAFT "draft"

static inline RefitWarpOptions pin_settings_options(const Settings *settings)
{
    RefitWarpOptions options;
    refit_warp_options_init(&options, sizeof options);
    options.mode = (RefitWarpMode)settings_get(settings, "mode");
    options.falloff = settings_get(settings, "falloff");
    options.outside = (RefitOutside)settings_get(settings, "outside");
    options.draft = g_str_equal(settings->measurement, PIN_DRAFT);
    return options;
}
