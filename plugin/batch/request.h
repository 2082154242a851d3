/* What the command line asks for. Its strings are those of argv. */
#pragma once

#include "filters/settings.h"

typedef struct {
    Settings settings; /* without a filter only if help or the version is asked for */
    guint32 given;     /* bit i is set if parameter i is named */
    GPtrArray *files;
    const char *format, *mask, *source;      /* may be NULL */
    const char *others[FILTER_MAX_PICTURES]; /* likewise: one for each PARAMETER_PICTURE */
    int quality;                             /* 0 if not given */
    double nodata;                           /* NaN if not given */
    bool invert_mask, recursive, keep_dates, in_place, skip_existing, quiet, verbose, help, version;
} Request;

/* `words` ends with NULL. Call request_clear() whether it succeeds or not. */
bool request_parse(Request *request, char **words, GError **error);
void request_clear(Request *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)
