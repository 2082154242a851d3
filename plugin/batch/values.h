/* The values of parameters as text, the same under every locale. */
#pragma once

#include "filters/settings.h"

/* The error names the parameter and says what is allowed. */
bool value_parse(const Parameter *parameter, const char *text, double *value, GError **error);

char *value_text(const Parameter *parameter, double value);

/* Such as "a number from 0 to 1". */
char *values_allowed(const Parameter *parameter);

/* Whether the command takes it as NAME=VALUE. */
bool value_is_typed(const Parameter *parameter);

/* A procedure keeps to the stated range also of a number in the values' unit. */
bool values_suit_gimp(const Settings *settings, GError **error);
