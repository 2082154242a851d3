/* What the command and its worker inside GIMP tell each other. Both are the same executable. */
#pragma once

#include "batch/formats.h"
#include "filters/settings.h"

#define WORKER_PROCEDURE "refit-batch"

/* One file's work. */
typedef struct {
    guint number;
    const char *input, *staged;
    Stack stack;          /* of the input */
    const Format *source; /* the input's */
    const Format *target;
} Order;

typedef struct {
    Settings settings;
    int quality;               /* 0 for the format's default */
    const char *mask;          /* empty if there is none */
    const Format *mask_format; /* is not stored */
    GArray *orders;            /* of Order */
    GVariant *stored;          /* holds the strings of a job that was read */
} Job;

/* The job is a file in the profile of the GIMP that runs it. */
bool job_write(const Job *job, const char *profile, GError **error);
bool job_read(Job *job, const char *profile, GError **error);
void job_clear(Job *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_clear)

/* The worker's answers are lines among all else that GIMP prints, so that each message of GIMP's
 * falls to the file and the step that caused it. */
typedef enum {
    EVENT_NONE,
    EVENT_BEGUN = 'B',    /* with the order's number */
    EVENT_LOADED = 'L',   /* with what: "the file" or "the mask" */
    EVENT_PROGRESS = 'P', /* with a percentage */
    EVENT_FOUND = 'M',    /* with what the filter measured */
    EVENT_NOTE = 'N',     /* with something that the user may not expect */
    EVENT_FAILED = 'F',   /* with the reason */
    EVENT_STAGED = 'S',
} Event;

void event_send(Event event, const char *text);

/* Sets `text`, which the caller frees, unless the line is not an event. */
Event event_parse(const char *line, char **text);
