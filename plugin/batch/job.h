/* The work to be done, as the command hands it to its worker inside GIMP. Both are the same
 * executable. */
#pragma once

#include "batch/formats.h"
#include "filters/settings.h"

#define WORKER_PROCEDURE "refit-batch"

typedef enum {
    ROUTE_DIRECT,  /* GIMP is not needed */
    ROUTE_GIMP,    /* GIMP loads and exports */
    ROUTE_EXPORT,  /* the input is read directly, and GIMP gets a plain TIFF file */
    ROUTE_FLATTEN, /* GIMP only writes a mask as it shows, in a format that is read directly */
} Route;

/* One file's work. */
typedef struct {
    guint number;
    const char *input, *staged;
    Route route;
    const Format *source; /* the input's */
    const Format *target;
} Order;

typedef struct {
    Settings settings;
    int quality;   /* 0 for the format's default */
    double nodata; /* NaN if the user has declared none */
    /* Files that are read directly; empty if there is none. */
    const char *mask, *source;
    const char *others[FILTER_MAX_PICTURES]; /* likewise */
    bool invert_mask;
    GArray *orders;   /* of Order */
    GVariant *stored; /* holds the strings of a job that was read */
} Job;

/* The job is a file in the profile of the GIMP that runs it. */
bool job_write(const Job *job, const char *profile, GError **error);
bool job_read(Job *job, const char *profile, GError **error);
void job_clear(Job *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_clear)

static inline bool job_keeps_editable(const Job *job)
{
    return settings_keep_editable(&job->settings);
}
