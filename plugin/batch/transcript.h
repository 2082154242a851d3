/* What the user is told, and what becomes of each task, whoever does its work. */
#pragma once

#include "batch/events.h"
#include "batch/plan.h"

typedef struct {
    const Plan *plan;
    const Request *request;
    guint next;       /* the first task that has not begun */
    const Task *task; /* under way, or NULL */
    GHashTable *told; /* of that task, so that a stack does not repeat itself */
    bool percentage_shown;
    bool again; /* the next task has been announced */
    int written, failed;
    bool silent;   /* it only keeps the last failure */
    char *failure; /* if it is silent */
} Transcript;

void transcript_clear(Transcript *transcript);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Transcript, transcript_clear)

/* Takes up the next task. One that has a problem ends at once. */
void transcript_begin(Transcript *transcript);

/* Makes the task under way the next one again. */
void transcript_take_back(Transcript *transcript);

/* A Listener's `hear`. A task ends by EVENT_FAILED, by EVENT_STAGED, which puts its output in
 * place, and in place by EVENT_LOSS. */
void transcript_hear(Event event, const char *text, void *transcript);

/* A line on standard error, however quiet the command is to be. */
void transcript_tell(Transcript *transcript, const char *subject, const char *text);

void transcript_summarise(Transcript *transcript);
