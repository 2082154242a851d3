/* Pins as text: "X,Y:X,Y" for each, from and to, with spaces between. The same in every locale. */
#pragma once

#include <glib.h>

#include "refit.h"

/* An array of RefitPin; NULL if the text is malformed. `fault` may be NULL, or else gets a
 * translated message with the place of the error. */
GArray *pins_from_text(const char *text, char **fault);

char *pins_to_text(const GArray *pins);
