#include "filters/warp/pin-handles.h"

#include <math.h>

#include "filters/warp/pin-settings.h"
#include "i18n.h"

/* A hundredth of a pixel keeps the text short. */
static double rounded(double coordinate)
{
    return round(CLAMP(coordinate, 1 - REFIT_MAX_COORDINATE, REFIT_MAX_COORDINATE - 1) * 100) / 100;
}

static void list_pins(const Settings *settings, G_GNUC_UNUSED const Findings *findings,
                      GArray *handles)
{
    g_autoptr(GArray) pins = pin_settings_get(settings);
    for (guint i = 0; pins && i < pins->len; i++) {
        const RefitPin *pin = &g_array_index(pins, RefitPin, i);
        const Handle handle = {.at = {pin->to_x, pin->to_y}, .from = {pin->from_x, pin->from_y}};
        g_array_append_val(handles, handle);
    }
}

static bool are_current(const PinFindings *found, const Settings *settings)
{
    const RefitWarpOptions options = pin_settings_options(settings);
    return found && !found->options.draft && found->options.mode == options.mode &&
           found->options.falloff == options.falloff &&
           g_str_equal(found->pins, settings_get_text(settings, "pins"));
}

/* The findings know the picture's bounds, and so which sheet of a fold is on top. Without them, or
 * beside the picture, a warp of just the pixel under the pin serves. */
static void trace(const Settings *settings, const Findings *findings, const GArray *pins,
                  RefitPin *pin)
{
    const PinFindings *found = findings ? findings->data : NULL;
    if (are_current(found, settings) && refit_warp_trace(found->warp, pin))
        return;
    const RefitWarpOptions options = pin_settings_options(settings);
    const RefitRect pixel = {(int)floor(pin->to_x), (int)floor(pin->to_y), 1, 1};
    RefitWarp *warp;
    if (refit_warp_analyse(&options, (const RefitPin *)pins->data, pins->len, pixel, &warp, NULL) ==
        REFIT_OK)
        refit_warp_trace(warp, pin);
    refit_warp_free(warp);
}

static int add_pin(Settings *settings, const Findings *findings, HandlePoint at)
{
    g_autoptr(GArray) pins = pin_settings_get(settings);
    if (!pins || pins->len >= REFIT_WARP_MAX_PINS)
        return -1;
    const RefitPin still = {rounded(at.x), rounded(at.y), rounded(at.x), rounded(at.y)};
    RefitPin pin = still;
    trace(settings, findings, pins, &pin);
    /* Where the picture is squeezed flat, nothing lies under the pointer. */
    if (fabs(pin.from_x) > REFIT_MAX_COORDINATE || fabs(pin.from_y) > REFIT_MAX_COORDINATE)
        pin = still;
    pin.from_x = rounded(pin.from_x);
    pin.from_y = rounded(pin.from_y);
    g_array_append_val(pins, pin);
    pin_settings_set(settings, pins);
    return (int)pins->len - 1;
}

static void move_pin(Settings *settings, G_GNUC_UNUSED const Findings *findings, int index,
                     HandlePoint to)
{
    g_autoptr(GArray) pins = pin_settings_get(settings);
    if (!pins || (guint)index >= pins->len)
        return;
    g_array_index(pins, RefitPin, index).to_x = rounded(to.x);
    g_array_index(pins, RefitPin, index).to_y = rounded(to.y);
    pin_settings_set(settings, pins);
}

static void remove_pin(Settings *settings, G_GNUC_UNUSED const Findings *findings, int index)
{
    g_autoptr(GArray) pins = pin_settings_get(settings);
    if (pins && (guint)index < pins->len)
        pin_settings_set(settings, g_array_remove_index(pins, index));
}

const Handles pin_handles = {
    .parameter = "pins",
    .hint = N_("Click to set a pin, drag to move it, right-click to remove it."),
    .list = list_pins,
    .add = add_pin,
    .move = move_pin,
    .remove = remove_pin,
};
