#include "batch/values.h"

#include <math.h>
#include <string.h>

#include "batch/failure.h"

static char *number_text(double number)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    return g_strdup(g_ascii_formatd(text, sizeof text, "%.10g", number));
}

bool value_is_typed(const Parameter *parameter)
{
    return parameter->kind != PARAMETER_CHANNEL && parameter->kind != PARAMETER_PICTURE &&
           !parameter->operation_only;
}

char *value_text(const Parameter *parameter, double value)
{
    if (parameter->kind == PARAMETER_CHOICE)
        return g_strdup(parameter_choice_valued(parameter, (int)value)->name);
    if (parameter->kind == PARAMETER_BOOLEAN)
        return g_strdup(value != 0 ? "true" : "false");
    return number_text(value);
}

char *values_allowed(const Parameter *parameter)
{
    if (parameter->kind == PARAMETER_BOOLEAN)
        return g_strdup("true or false");
    if (parameter->kind == PARAMETER_CHOICE) {
        GString *list = g_string_new(parameter->choices->name);
        for (const Choice *choice = parameter->choices + 1; choice->name; choice++)
            g_string_append_printf(list, "%s%s", choice[1].name ? ", " : " or ", choice->name);
        return g_string_free(list, FALSE);
    }
    if (parameter->maximum == G_MAXDOUBLE)
        return g_strdup("a number");
    g_autofree char *minimum = number_text(parameter->minimum);
    g_autofree char *maximum = number_text(parameter->maximum);
    return g_strdup_printf("a %snumber from %s to %s",
                           parameter->kind == PARAMETER_DOUBLE ? "" : "whole ", minimum, maximum);
}

/* Each of these gives NaN for what it cannot read. */

static double read_decimal(const char *text)
{
    if (!g_regex_match_simple("^[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?$", text, 0, 0))
        return NAN;
    g_autofree char *with_point = g_strdelimit(g_strdup(text), ",", '.');
    return g_ascii_strtod(with_point, NULL);
}

static double read_fraction(const char *text)
{
    g_auto(GStrv) parts = g_strsplit(text, "/", 2);
    return parts[0] && parts[1] ? read_decimal(parts[0]) / read_decimal(parts[1])
                                : read_decimal(text);
}

static double read_boolean(const char *text)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (strcmp(text, words[i]) == 0)
            return i % 2;
    return NAN;
}

static double read_value(const Parameter *parameter, const char *text)
{
    if (parameter->kind == PARAMETER_BOOLEAN)
        return read_boolean(text);
    if (parameter->kind == PARAMETER_CHOICE) {
        const Choice *choice = parameter_choice_named(parameter, text);
        return choice ? (double)choice->value : NAN;
    }
    if (parameter->kind != PARAMETER_DOUBLE && strpbrk(text, ".,"))
        return NAN;
    const double number = read_fraction(text);
    const double wider = parameter->in_values_unit ? PARAMETER_OTHER_SCALES : 1;
    const bool fits = number >= parameter->minimum / wider &&
                      number <= parameter->maximum * wider &&
                      (parameter->kind == PARAMETER_DOUBLE || number == floor(number));
    return fits ? number : NAN;
}

bool value_parse(const Parameter *parameter, const char *text, double *value, GError **error)
{
    g_autofree char *plain = g_strstrip(g_ascii_strdown(text, -1));
    if (parameter->kind == PARAMETER_DOUBLE &&
        g_regex_match_simple("(^|/)[-+]?[1-9][0-9]{0,2},[0-9]{3}($|/)", plain, G_REGEX_RAW, 0))
        return fail(error,
                    "%s=%s: the comma could mark decimals or thousands; write a point for "
                    "decimals, and nothing for thousands",
                    parameter->name, text);

    *value = g_str_is_ascii(plain) ? read_value(parameter, plain) : NAN;
    if (!isnan(*value))
        return true;
    g_autofree char *allowed = values_allowed(parameter);
    return fail(error, "%s=%s is not allowed: %s must be %s%s", parameter->name, text,
                parameter->name, allowed,
                parameter->in_values_unit
                    ? ", or up to 1e24 times further out for values on such a scale"
                    : "");
}

bool values_suit_gimp(const Settings *settings, GError **error)
{
    for (const Parameter *const *each = settings->filter->parameters; *each; each++) {
        const Parameter *parameter = *each;
        if (!parameter->in_values_unit)
            continue;
        const double value = settings_get_double(settings, parameter->name);
        if (value >= parameter->minimum && value <= parameter->maximum)
            continue;
        g_autofree char *allowed = values_allowed(parameter);
        return fail(error, "GIMP filters this file, and there %s must be %s", parameter->name,
                    allowed);
    }
    return true;
}
