#include "batch/events.h"

#include <stdio.h>
#include <string.h>

#define EVENT_MARK "\001refit "

void event_tell(const Listener *listener, Event event, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    listener->hear(event, text, listener->user);
}

void event_print(Event event, const char *text, G_GNUC_UNUSED void *unused)
{
    g_autofree char *escaped = g_strescape(text, NULL);
    /* The first newline ends whatever GIMP left unfinished. */
    printf("\n" EVENT_MARK "%c%s\n", event, escaped);
    fflush(stdout);
}

Event event_parse(const char *line, char **text)
{
    if (!g_str_has_prefix(line, EVENT_MARK) || !line[strlen(EVENT_MARK)])
        return EVENT_NONE;
    line += strlen(EVENT_MARK);
    g_autofree char *escaped = g_strndup(line + 1, strcspn(line + 1, "\r"));
    *text = g_strcompress(escaped);
    return (Event)line[0];
}
