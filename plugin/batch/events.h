/* What the work on a file has to tell, whether it runs in the command or inside GIMP. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    EVENT_NONE,
    EVENT_BEGUN = 'B', /* with the order's number */
    EVENT_LOADED = 'L',
    EVENT_PROGRESS = 'P', /* with a percentage */
    EVENT_FOUND = 'M',    /* with what the filter measured */
    EVENT_NOTE = 'N',     /* with something that the user may not expect */
    EVENT_LOSS = 'X',     /* with pixels that the output lacks */
    EVENT_FAILED = 'F',   /* with the reason */
    EVENT_STAGED = 'S',
    EVENT_LACKING = 'A', /* a plug-in that GIMP was not shown; the task is to be done again */
} Event;

typedef struct {
    void (*hear)(Event event, const char *text, void *user);
    bool (*goes_on)(void); /* is asked while a filter works */
    void *user;
} Listener;

G_GNUC_PRINTF(3, 4) void event_tell(const Listener *listener, Event event, const char *format, ...);

/* The worker's events are lines among all else that GIMP prints, so that each message of GIMP's
 * falls to the file and the step that caused it. */
void event_print(Event event, const char *text, void *unused);

/* Sets `text`, which the caller frees, unless the line is not an event. */
Event event_parse(const char *line, char **text);
