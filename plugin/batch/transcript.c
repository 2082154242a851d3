#include "batch/transcript.h"

#include <stdio.h>
#include <unistd.h>

#include "batch/output.h"
#include "batch/sidecars.h"

void transcript_clear(Transcript *transcript)
{
    g_clear_pointer(&transcript->told, g_hash_table_unref);
    g_clear_pointer(&transcript->failure, g_free);
}

static void clear_percentage(Transcript *transcript)
{
    if (transcript->percentage_shown)
        printf("\r    \r");
    transcript->percentage_shown = false;
    fflush(stdout);
}

static bool is_quiet(const Transcript *transcript)
{
    return transcript->silent || transcript->request->quiet;
}

void transcript_tell(Transcript *transcript, const char *subject, const char *text)
{
    clear_percentage(transcript);
    fprintf(stderr, "refit: %s: %s\n", subject, text);
}

static void finish(Transcript *transcript, const char *failure)
{
    if (failure && transcript->silent) {
        g_free(transcript->failure);
        transcript->failure = g_strdup(failure);
    } else if (failure) {
        transcript_tell(transcript, transcript->task->input.name, failure);
    }
    transcript->failed += failure != NULL;
    transcript->written += failure == NULL;
    transcript->task = NULL;
}

void transcript_begin(Transcript *transcript)
{
    const Task *task = transcript->task = plan_task(transcript->plan, transcript->next++);
    if (transcript->again) {
        transcript->again = false;
        return;
    }
    g_clear_pointer(&transcript->told, g_hash_table_unref);
    transcript->told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    clear_percentage(transcript);
    if (task->problem)
        finish(transcript, task->problem);
    else if (!is_quiet(transcript))
        printf("[%u/%u] %s -> %s\n", transcript->next, transcript->plan->tasks->len,
               task->input.name, task->output.name);
    fflush(stdout);
}

void transcript_take_back(Transcript *transcript)
{
    output_discard(transcript->task);
    transcript->task = NULL;
    transcript->next--;
    transcript->again = true;
}

static void warn(Transcript *transcript, const char *text)
{
    if (!is_quiet(transcript) && g_hash_table_add(transcript->told, g_strdup(text)))
        transcript_tell(transcript, transcript->task->input.name, text);
}

static void commit(Transcript *transcript)
{
    const Task *task = transcript->task;
    g_autoptr(GError) error = NULL;
    const Listener listener = {transcript_hear, .user = transcript};
    if (!output_commit(task, transcript->request->keep_dates, &listener, &error)) {
        finish(transcript, error->message);
        return;
    }
    g_auto(GStrv) warnings = sidecars_commit(task);
    for (char **warning = warnings; *warning; warning++)
        warn(transcript, *warning);
    finish(transcript, NULL);
}

void transcript_hear(Event event, const char *text, void *user)
{
    Transcript *transcript = user;
    if (!transcript->task)
        return;
    if (event == EVENT_FAILED) {
        finish(transcript, text);
    } else if (event == EVENT_STAGED) {
        commit(transcript);
    } else if (event == EVENT_LOSS && transcript->request->in_place && !transcript->silent) {
        g_autofree char *refusal =
            g_strdup_printf("%s; so --in-place leaves it as it is: name an output instead", text);
        finish(transcript, refusal);
    } else if (event == EVENT_NOTE || event == EVENT_LOSS) {
        warn(transcript, text);
    } else if (event == EVENT_FOUND && !is_quiet(transcript)) {
        clear_percentage(transcript);
        printf("  %s\n", text);
    } else if (event == EVENT_PROGRESS && !is_quiet(transcript) && isatty(fileno(stdout))) {
        printf("\r%3s%%", text);
        fflush(stdout);
        transcript->percentage_shown = true;
    }
}

void transcript_summarise(Transcript *transcript)
{
    const Plan *plan = transcript->plan;
    clear_percentage(transcript);
    if (is_quiet(transcript) || (plan->tasks->len == 1 && !plan->skipped && !plan->passed_over))
        return;
    printf("%d written", transcript->written);
    if (transcript->failed)
        printf(", %d failed", transcript->failed);
    if (plan->skipped)
        printf(", %d already there", plan->skipped);
    if (plan->passed_over)
        printf(", %d passed over", plan->passed_over);
    putchar('\n');
}
