#include "filters/warp/pins.h"

#include <math.h>
#include <string.h>

#include "i18n.h"

static const char DIGITS[] = "0123456789";

/* Pasted text may bring any kind of space, and a byte order mark. */
static const char *skip_space(const char *at)
{
    for (;; at = g_utf8_next_char(at)) {
        const gunichar c = g_utf8_get_char_validated(at, -1);
        if (c != 0xFEFF && c != '\v' && !(g_unichar_validate(c) && g_unichar_isspace(c)))
            return at;
    }
}

static const char *skip_sign(const char *at)
{
    return at + (*at == '+' || *at == '-');
}

/* The end of a decimal number, or `start` if there is none. strtod would also take "nan". */
static const char *skip_number(const char *start)
{
    const char *at = skip_sign(start);
    size_t digits = strspn(at, DIGITS);
    at += digits;
    if (*at == '.') {
        const size_t decimals = strspn(at + 1, DIGITS);
        digits += decimals;
        at += 1 + decimals;
    }
    if (digits == 0)
        return start;
    if ((*at == 'e' || *at == 'E') && g_ascii_isdigit(*skip_sign(at + 1)))
        at = skip_sign(at + 1) + strspn(skip_sign(at + 1), DIGITS);
    return at;
}

/* Moves *at past the pin, or to the error, of which it returns the description. */
static char *read_pin(const char **at, RefitPin *pin)
{
    double *const values[] = {&pin->from_x, &pin->from_y, &pin->to_x, &pin->to_y};
    for (int i = 0;; i++) {
        const char *end = skip_number(*at);
        if (end == *at)
            return g_strdup(_("a number is missing"));
        g_autofree char *number = g_strndup(*at, end - *at);
        *values[i] = g_ascii_strtod(number, NULL);
        if (fabs(*values[i]) > REFIT_MAX_COORDINATE)
            return g_strdup_printf(_("the number lies beyond ±%d"), REFIT_MAX_COORDINATE);
        *at = skip_space(end);
        if (i == 3)
            return *at == end && *end ? g_strdup(_("the pin should end here")) : NULL;
        if (**at != (i == 1 ? ':' : ','))
            return g_strdup(i == 1 ? _("a colon is missing") : _("a comma is missing"));
        *at = skip_space(*at + 1);
    }
}

GArray *pins_from_text(const char *text, char **fault)
{
    g_autoptr(GArray) pins = g_array_new(FALSE, FALSE, sizeof(RefitPin));
    text = text ? text : "";
    for (const char *at = skip_space(text); *at;) {
        RefitPin pin;
        g_autofree char *error =
            pins->len < REFIT_WARP_MAX_PINS
                ? read_pin(&at, &pin)
                : g_strdup_printf(_("there can be at most %d pins"), REFIT_WARP_MAX_PINS);
        if (error && fault)
            *fault = g_strdup_printf(
                _("Pin %u, at character %ld: %s. Write pins as X,Y:X,Y, with spaces between them."),
                pins->len + 1, g_utf8_pointer_to_offset(text, at) + 1, error);
        if (error)
            return NULL;
        g_array_append_val(pins, pin);
    }
    return g_steal_pointer(&pins);
}

char *pins_to_text(const GArray *pins)
{
    GString *text = g_string_new("");
    for (guint i = 0; i < pins->len; i++) {
        const RefitPin *pin = &g_array_index(pins, RefitPin, i);
        const double values[] = {pin->from_x, pin->from_y, pin->to_x, pin->to_y};
        for (int k = 0; k < 4; k++) {
            char number[G_ASCII_DTOSTR_BUF_SIZE];
            if (i > 0 || k > 0)
                g_string_append_c(text, " ,:,"[k]);
            /* Any number that was typed with up to 15 digits comes back the same. */
            g_string_append(text, g_ascii_formatd(number, sizeof number, "%.15g", values[k] + 0.0));
        }
    }
    return g_string_free(text, FALSE);
}
