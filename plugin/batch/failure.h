/* The command's errors, which are only ever shown. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Sets `error` and returns false. */
G_GNUC_PRINTF(2, 3) static inline bool fail(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(g_quark_from_static_string("refit-command"), 0,
                                                format, arguments));
    va_end(arguments);
    return false;
}
