/* gettext in the domain "refit", whichever program the code is loaded into. */
#pragma once

#define GETTEXT_PACKAGE "refit"

#include <glib/gi18n-lib.h>
