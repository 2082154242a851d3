#include "batch/run.h"

#include "batch/conversation.h"
#include "batch/direct/direct.h"
#include "batch/failure.h"
#include "batch/output.h"
#include "batch/paths.h"
#include "batch/session.h"

typedef struct {
    Transcript transcript;
    BatchJob job;
    Masks masks;
    Others others;
    char *mask, *source, *other_paths[FILTER_MAX_PICTURES]; /* the job's */
    char *scratch;       /* for pictures that GIMP has converted; NULL if there are none */
    char *folder;        /* for large masks and other pictures */
    char *obstacle;      /* to all tasks, or NULL */
    char *gimp_obstacle; /* to all that need GIMP, or NULL */
} Run;

static bool goes_on(void)
{
    return !session_interruption();
}

static bool is_read_directly(const File *file, GError **error)
{
    const Codec *codec = file->format->codec;
    g_autoptr(Document) document = codec ? document_open_path(codec, file->path, error) : NULL;
    return document && codec->read && !document->needs_gimp;
}

static char *flatten_with_gimp(Run *run, const File *file, const char *name, const char *extension,
                               GError **error)
{
    if (!run->scratch)
        run->scratch = g_dir_make_tmp("refit-XXXXXX", error);
    if (!run->scratch)
        return NULL;
    g_autofree char *path = g_strdup_printf("%s/%s.%s", run->scratch, name, extension);
    g_autofree char *staged = g_strdup_printf("%s/%s/output.%s", run->scratch, name, extension);
    const Task task = {
        *file, {path, path, format_named(extension)}, .route = ROUTE_FLATTEN, .staged = staged};
    g_autoptr(GArray) tasks = g_array_new(FALSE, FALSE, sizeof task);
    g_array_append_val(tasks, task);
    g_auto(Transcript)
        transcript = {&(Plan){.tasks = tasks}, run->transcript.request, .silent = true};
    if (!conversation_run(&transcript, &run->job, NULL, NULL, error))
        return NULL;
    if (transcript.written)
        return g_steal_pointer(&path);
    fail(error, "%s", transcript.failure ? transcript.failure : "interrupted");
    return NULL;
}

/* Sets `path` to a file of the same picture that is read directly. If need be, GIMP makes one with
 * this extension. */
static bool find_direct(Run *run, const File *file, const char *name, const char *extension,
                        char **path, GError **error)
{
    g_autoptr(GError) failure = NULL;
    if (!file->path || is_read_directly(file, &failure))
        *path = g_strdup(file->path ? file->path : "");
    else if (!failure)
        *path = flatten_with_gimp(run, file, name, extension, &failure);
    return !failure || fail(error, "the %s: %s", name, failure->message);
}

static void tell_notes(Run *run, const Mask *mask, const File *file)
{
    for (guint i = 0; mask && !run->transcript.request->quiet && i < mask->notes->len; i++)
        transcript_tell(&run->transcript, file->name, mask->notes->pdata[i]);
}

static bool find_others(Run *run, GError **error)
{
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        const File *file = &run->transcript.plan->others[i];
        const char *name = file->path ? others_name(&run->job.settings, i) : NULL;
        /* Its values may be measured ones, which PNG would cut to 0 to 1. */
        const bool floats = file->path && file->format->keeps & KEEPS_FLOATS;
        if (!find_direct(run, file, name, floats ? "tif" : "png", &run->other_paths[i], error))
            return false;
    }
    return true;
}

static void load_pictures(Run *run)
{
    const Plan *plan = run->transcript.plan;
    for (guint i = 0; i < plan->tasks->len && !run->folder; i++)
        if (!plan_task(plan, i)->problem)
            run->folder = plan->folder.path ? g_strdup(plan->folder.path)
                                            : g_path_get_dirname(plan_task(plan, i)->output.path);
    if (!run->folder)
        return;
    direct_init();
    g_autoptr(GError) error = NULL;
    if (find_direct(run, &plan->mask, "mask", "png", &run->mask, &error) &&
        find_direct(run, &plan->source, "source", "png", &run->source, &error) &&
        find_others(run, &error)) {
        run->job.mask = run->mask;
        run->job.source = run->source;
        for (int i = 0; i < FILTER_MAX_PICTURES; i++)
            run->job.others[i] = run->other_paths[i];
        if (masks_load(&run->masks, &run->job, run->folder, &error))
            others_load(&run->others, &run->job, run->folder, &error);
    }
    tell_notes(run, run->masks.selection, &plan->mask);
    tell_notes(run, run->masks.source, &plan->source);
    run->obstacle = error ? g_strdup(error->message) : NULL;
}

static const char *obstacle_to(const Run *run, const Task *task)
{
    return run->obstacle || !task_needs_gimp(task) ? run->obstacle : run->gimp_obstacle;
}

static void do_next(Run *run)
{
    Transcript *transcript = &run->transcript;
    const Task *task = plan_task(transcript->plan, transcript->next);
    const Order order = plan_order(transcript->plan, transcript->next);
    const Listener listener = {transcript_hear, goes_on, transcript};
    const Direct direct = {&run->job, &run->masks, &run->others, &listener,
                           .interrupted = session_interruption};
    transcript_begin(transcript);
    if (task->problem)
        return;
    g_autoptr(GError) error = NULL;
    if (obstacle_to(run, task))
        fail(&error, "%s", obstacle_to(run, task));
    else if (output_prepare(order.staged, &error))
        direct_run(&direct, &order, &error);
    if (goes_on())
        transcript_hear(error ? EVENT_FAILED : EVENT_STAGED, error ? error->message : "",
                        transcript);
    output_discard(task);
}

static void catch_up(guint end, void *user)
{
    Run *run = user;
    while (run->transcript.next < end && goes_on())
        do_next(run);
}

bool run_plan(const Plan *plan, const Request *request)
{
    Run run = {.transcript = {plan, .request = request},
               .job = {settings_copy(&request->settings), request->quality, request->nodata, "", "",
                       .invert_mask = request->invert_mask}};
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        run.job.others[i] = "";
    load_pictures(&run);
    /* GIMP is started again after a file that has crashed it, for the others. */
    while (run.transcript.next < plan->tasks->len && goes_on()) {
        const Task *task = plan_task(plan, run.transcript.next);
        g_autoptr(GError) error = NULL;
        if (!task_needs_gimp(task) || obstacle_to(&run, task))
            do_next(&run);
        else if (!conversation_run(&run.transcript, &run.job, catch_up, &run, &error))
            run.gimp_obstacle = g_strdup(error->message);
    }
    for (guint i = 0; i < plan->tasks->len; i++)
        output_discard(plan_task(plan, i));
    transcript_summarise(&run.transcript);

    transcript_clear(&run.transcript);
    batch_job_clear(&run.job);
    masks_clear(&run.masks);
    others_clear(&run.others);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        g_free(run.other_paths[i]);
    if (run.scratch)
        path_remove_tree(run.scratch);
    char *const owned[] = {run.mask,   run.source,   run.scratch,
                           run.folder, run.obstacle, run.gimp_obstacle};
    for (size_t i = 0; i < G_N_ELEMENTS(owned); i++)
        g_free(owned[i]);
    return run.transcript.written == (int)plan->tasks->len;
}
