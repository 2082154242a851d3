#include "filters/warp/pins.h"

#include <math.h>

#include "base/text.h"
#include "i18n.h"

/* Takes the pin and the space after it, or stops at the error and returns its description. */
static char *read_pin(TextScanner *scanner, RefitPin *pin)
{
    double *const values[] = {&pin->from_x, &pin->from_y, &pin->to_x, &pin->to_y};
    for (int i = 0;; i++) {
        TextScanner ahead = *scanner;
        if (!text_take_decimal(&ahead, values[i]))
            return g_strdup(_("a number is missing"));
        if (fabs(*values[i]) > REFIT_MAX_COORDINATE)
            return g_strdup_printf(_("the number lies beyond ±%d"), REFIT_MAX_COORDINATE);
        *scanner = ahead;
        const bool apart = text_take_space(scanner) || text_at_end(scanner);
        if (i == 3)
            return apart ? NULL : g_strdup(_("the pin should end here"));
        if (!text_take(scanner, i == 1 ? ":" : ","))
            return g_strdup(i == 1 ? _("a colon is missing") : _("a comma is missing"));
        text_take_space(scanner);
    }
}

GArray *pins_from_text(const char *text, char **fault)
{
    g_autoptr(GArray) pins = g_array_new(FALSE, FALSE, sizeof(RefitPin));
    TextScanner scanner = text_scanner(text);
    text_take_space(&scanner);
    while (!text_at_end(&scanner)) {
        RefitPin pin;
        g_autofree char *error =
            pins->len < REFIT_WARP_MAX_PINS
                ? read_pin(&scanner, &pin)
                : g_strdup_printf(_("there can be at most %d pins"), REFIT_WARP_MAX_PINS);
        if (error && fault)
            *fault = g_strdup_printf(
                _("Pin %u, at character %ld: %s. Write pins as X,Y:X,Y, with spaces between them."),
                pins->len + 1, text_place(&scanner), error);
        if (error)
            return NULL;
        g_array_append_val(pins, pin);
    }
    return g_steal_pointer(&pins);
}

char *pins_to_text(const GArray *pins)
{
    const size_t size = TEXT_NUMBER_SIZE * 4 * pins->len + 1;
    TextWriter writer = text_writer(g_malloc(size), size);
    for (guint i = 0; i < pins->len; i++) {
        const RefitPin *pin = &g_array_index(pins, RefitPin, i);
        const double values[] = {pin->from_x, pin->from_y, pin->to_x, pin->to_y};
        for (int k = 0; k < 4; k++) {
            if (i > 0 || k > 0)
                text_write_char(&writer, " ,:,"[k]);
            /* Any number that was typed with up to 15 digits comes back the same. */
            text_write_decimal(&writer, values[k] + 0.0, 15);
        }
    }
    return writer.text;
}
