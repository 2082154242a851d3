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
    const char *output; /* where it will be; NULL inside GIMP */
} Order;

typedef struct {
    Settings settings;
    int quality;   /* 0 for the format's default */
    double nodata; /* NaN if the user has declared none */
    /* Files that are read directly; empty if there is none. */
    const char *mask, *source;
    const char *others[FILTER_MAX_PICTURES]; /* likewise */
    bool invert_mask;
    bool all_plug_ins; /* GIMP is to start with all of them, as a few were not enough */
    GArray *orders;    /* of Order */
    GVariant *stored;  /* holds the strings of a job that was read */
} BatchJob;

/* The job is a file in the profile of the GIMP that runs it. */
bool batch_job_write(const BatchJob *job, const char *profile, GError **error);
bool batch_job_read(BatchJob *job, const char *profile, GError **error);
void batch_job_clear(BatchJob *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(BatchJob, batch_job_clear)

static inline bool batch_job_keeps_editable(const BatchJob *job)
{
    return settings_keep_editable(&job->settings);
}
