#include "batch/conversation.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "batch/headers.h"
#include "batch/output.h"
#include "batch/session.h"

/* GIMP's loaders make the best of a damaged file, and only these words of theirs tell. */
static const char *const signs_of_damage[] = {
    "Premature end",  "premature end",     "bad Huffman code", "bad arithmetic code",
    "instead of RST", "Error loading PNG", "be corrupt",       "is corrupt",
};

typedef struct {
    const Plan *plan;
    const Request *request;
    guint next;         /* the first task that has not begun */
    const Task *task;   /* under way, or NULL */
    GPtrArray *printed; /* by GIMP since the last step */
    bool loaded, percentage_shown;
    int written, failed;
} Conversation;

static void clear_percentage(Conversation *talk)
{
    if (talk->percentage_shown)
        printf("\r    \r");
    talk->percentage_shown = false;
    fflush(stdout);
}

static void tell(Conversation *talk, const Task *task, const char *text)
{
    clear_percentage(talk);
    fprintf(stderr, "refit: %s: %s\n", task->input.name, text);
}

static void finish(Conversation *talk, const char *failure)
{
    if (failure)
        tell(talk, talk->task, failure);
    talk->failed += failure != NULL;
    talk->written += failure == NULL;
    talk->task = NULL;
}

/* Takes up the tasks before `end`. All but the last have a problem, and end at once. */
static void begin_until(Conversation *talk, guint end)
{
    const guint count = talk->plan->tasks->len;
    while (talk->next < MIN(end, count)) {
        const Task *task = talk->task = plan_task(talk->plan, talk->next++);
        clear_percentage(talk);
        if (task->problem)
            finish(talk, task->problem);
        else if (!talk->request->quiet)
            printf("[%u/%u] %s -> %s\n", talk->next, count, task->input.name, task->output.name);
        fflush(stdout);
    }
    talk->loaded = false;
    g_ptr_array_set_size(talk->printed, 0);
}

/* A message of GIMP's without its "JPEG image-Warning:", and with files named as typed. */
static char *as_reason(const Task *task, const char *message)
{
    const char *warning = strstr(message, "-Warning: ");
    GString *text = g_string_new(warning ? warning + strlen("-Warning: ") : message);
    g_string_replace(text, task->input.path, task->input.name, 0);
    g_string_replace(text, task->staged, task->output.name, 0);
    return g_strstrip(g_string_free(text, FALSE));
}

static char *find_printed(const Conversation *talk, const char *const *words, size_t count)
{
    for (guint i = 0; i < talk->printed->len; i++)
        for (size_t k = 0; k < count; k++)
            if (strstr(talk->printed->pdata[i], words[k]))
                return as_reason(talk->task, talk->printed->pdata[i]);
    return NULL;
}

static void on_loaded(Conversation *talk, const char *what)
{
    g_autofree char *sign = find_printed(talk, signs_of_damage, G_N_ELEMENTS(signs_of_damage));
    g_autofree char *failure = sign ? g_strdup_printf("%s is damaged: %s", what, sign) : NULL;
    if (failure)
        finish(talk, failure);
    talk->loaded = true;
}

static void on_failed(Conversation *talk, const char *text)
{
    g_autofree char *reason = as_reason(talk->task, text);
    g_autofree char *detail = find_printed(talk, (const char *[]){"-Warning: "}, 1);
    g_autofree char *failure =
        detail && !talk->loaded ? g_strdup_printf("%s (%s)", reason, detail) : g_strdup(reason);
    finish(talk, failure);
}

static void on_staged(Conversation *talk)
{
    g_autofree char *loss = find_printed(talk, (const char *[]){"saving metadata failed"}, 1);
    if (loss)
        tell(talk, talk->task, loss);
    g_autoptr(GError) error = NULL;
    finish(talk, output_commit(talk->task, &error) ? NULL : error->message);
}

static void on_event(Conversation *talk, Event event, const char *text)
{
    const bool quiet = talk->request->quiet;
    if (event == EVENT_LOADED) {
        on_loaded(talk, text);
    } else if (event == EVENT_FAILED) {
        on_failed(talk, text);
    } else if (event == EVENT_STAGED) {
        on_staged(talk);
    } else if (event == EVENT_NOTE && !quiet) {
        tell(talk, talk->task, text);
    } else if (event == EVENT_FOUND && !quiet) {
        clear_percentage(talk);
        printf("  %s\n", text);
    } else if (event == EVENT_PROGRESS && !quiet && isatty(STDOUT_FILENO)) {
        printf("\r%3s%%", text);
        fflush(stdout);
        talk->percentage_shown = true;
    }
}

static void on_line(const char *line, void *user)
{
    Conversation *talk = user;
    g_autofree char *text = NULL;
    const Event event = event_parse(line, &text);
    if (event == EVENT_NONE) {
        g_ptr_array_add(talk->printed, g_strdup(line));
        if (talk->request->verbose) {
            clear_percentage(talk);
            fprintf(stderr, "gimp: %s\n", line);
        }
    } else if (event == EVENT_BEGUN) {
        begin_until(talk, (guint)g_ascii_strtoull(text, NULL, 10) + 1);
    } else if (talk->task) {
        on_event(talk, event, text);
    }
    if (event == EVENT_STAGED || event == EVENT_FAILED)
        output_discard(plan_task(talk->plan, talk->next - 1));
}

static Job remaining_job(const Conversation *talk)
{
    const Plan *plan = talk->plan;
    const Job job = {.settings = talk->request->settings,
                     .quality = talk->request->quality,
                     .mask = plan->mask.path ? plan->mask.path : "",
                     .mask_format = plan->mask.format,
                     .orders = g_array_new(FALSE, FALSE, sizeof(Order))};
    for (guint i = talk->next; i < plan->tasks->len; i++) {
        const Task *task = plan_task(plan, i);
        if (task->problem)
            continue;
        const Order order = {.number = i,
                             .input = task->input.path,
                             .staged = task->staged,
                             .stack = file_stack(task->input.format, task->input.path),
                             .source = task->input.format,
                             .target = task->output.format};
        g_array_append_val(job.orders, order);
    }
    return job;
}

static void tell_why_gimp_did_nothing(const Conversation *talk)
{
    fputs("refit: GIMP did not take the job. It must be GIMP 3, and it said:\n", stderr);
    for (guint i = 0; i < talk->printed->len; i++)
        fprintf(stderr, "  %s\n", (char *)talk->printed->pdata[i]);
}

/* Returns whether to start GIMP again: a file that crashes it must not hold up the others. */
static bool run_gimp(Conversation *talk)
{
    g_auto(Job) job = remaining_job(talk);
    if (job.orders->len == 0) {
        begin_until(talk, G_MAXUINT);
        return false;
    }
    const guint first = talk->next;
    g_autoptr(GError) error = NULL;
    if (!session_run(&job, on_line, talk, &error)) {
        fprintf(stderr, "refit: %s\n", error->message);
        return false;
    }
    if (session_interruption())
        return false;
    if (talk->task)
        finish(talk, "GIMP crashed or ran out of memory on this file; --verbose shows more");
    if (talk->next == first)
        tell_why_gimp_did_nothing(talk);
    return talk->next > first;
}

static void summarise(const Conversation *talk)
{
    const Plan *plan = talk->plan;
    if (talk->request->quiet || (plan->tasks->len == 1 && !plan->skipped && !plan->passed_over))
        return;
    printf("%d written", talk->written);
    if (talk->failed)
        printf(", %d failed", talk->failed);
    if (plan->skipped)
        printf(", %d already there", plan->skipped);
    if (plan->passed_over)
        printf(", %d passed over", plan->passed_over);
    putchar('\n');
}

bool conversation_run(const Plan *plan, const Request *request)
{
    g_autoptr(GPtrArray) printed = g_ptr_array_new_with_free_func(g_free);
    Conversation talk = {.plan = plan, .request = request, .printed = printed};
    while (run_gimp(&talk))
        continue;
    for (guint i = 0; i < plan->tasks->len; i++)
        output_discard(plan_task(plan, i));
    clear_percentage(&talk);
    summarise(&talk);
    return talk.written == (int)plan->tasks->len;
}
