#include "batch/conversation.h"

#include <stdio.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/output.h"
#include "batch/session.h"

#define WARNING_MARK "-Warning: "

/* GIMP's loaders make the best of a damaged file, and only these words of theirs tell. */
static const char *const signs_of_damage[] = {
    "Premature end",  "premature end",     "bad Huffman code", "bad arithmetic code",
    "instead of RST", "Error loading PNG", "be corrupt",       "is corrupt",
};

typedef struct {
    Transcript *transcript;
    ConversationCatchUp *catch_up;
    void *user;
    GPtrArray *printed; /* by GIMP since the task began */
    bool loaded, lacking;
} Conversation;

/* A message of GIMP's without its "JPEG image-Warning:", and with files named as typed. */
static char *as_reason(const Task *task, const char *message)
{
    const char *warning = strstr(message, WARNING_MARK);
    GString *text = g_string_new(warning ? warning + strlen(WARNING_MARK) : message);
    g_string_replace(text, task->input.path, task->input.name, 0);
    g_string_replace(text, task->staged, task->output.name, 0);
    return g_strstrip(g_string_free(text, FALSE));
}

static char *find_printed(const Conversation *talk, const char *const *words, size_t count)
{
    for (guint i = 0; i < talk->printed->len; i++)
        for (size_t k = 0; k < count; k++)
            if (strstr(talk->printed->pdata[i], words[k]))
                return as_reason(talk->transcript->task, talk->printed->pdata[i]);
    return NULL;
}

static void on_loaded(Conversation *talk)
{
    const Listener listener = {transcript_hear, .user = talk->transcript};
    g_autofree char *sign = find_printed(talk, signs_of_damage, G_N_ELEMENTS(signs_of_damage));
    g_autofree char *warning = find_printed(talk, (const char *[]){WARNING_MARK}, 1);
    if (sign)
        event_tell(&listener, EVENT_FAILED, "the file is damaged: %s", sign);
    else if (warning)
        event_tell(&listener, EVENT_NOTE, "GIMP warns: %s", warning);
    talk->loaded = true;
}

static void on_failed(Conversation *talk, const char *text)
{
    g_autofree char *reason = as_reason(talk->transcript->task, text);
    g_autofree char *detail = find_printed(talk, (const char *[]){WARNING_MARK}, 1);
    g_autofree char *failure =
        detail && !talk->loaded ? g_strdup_printf("%s (%s)", reason, detail) : g_strdup(reason);
    transcript_hear(EVENT_FAILED, failure, talk->transcript);
}

static void on_event(Conversation *talk, Event event, const char *text)
{
    Transcript *transcript = talk->transcript;
    g_autofree char *loss = event == EVENT_STAGED
                                ? find_printed(talk, (const char *[]){"saving metadata failed"}, 1)
                                : NULL;
    if (loss)
        transcript_tell(transcript, transcript->task->input.name, loss);
    if (event == EVENT_LOADED)
        on_loaded(talk);
    else if (event == EVENT_FAILED)
        on_failed(talk, text);
    else
        transcript_hear(event, text, transcript);
}

static void on_line(const char *line, void *user)
{
    Conversation *talk = user;
    Transcript *transcript = talk->transcript;
    g_autofree char *text = NULL;
    const Event event = event_parse(line, &text);
    if (event == EVENT_NONE) {
        g_ptr_array_add(talk->printed, g_strdup(line));
        if (transcript->request->verbose) {
            fflush(stdout);
            fprintf(stderr, "gimp: %s\n", line);
        }
    } else if (event == EVENT_BEGUN) {
        if (talk->catch_up)
            talk->catch_up((guint)g_ascii_strtoull(text, NULL, 10), talk->user);
        if (!session_interruption())
            transcript_begin(transcript);
        talk->loaded = false;
        g_ptr_array_set_size(talk->printed, 0);
    } else if (event == EVENT_LACKING) {
        talk->lacking = transcript->task != NULL;
    } else if (transcript->task) {
        on_event(talk, event, text);
    }
    if (event == EVENT_STAGED || event == EVENT_FAILED)
        output_discard(plan_task(transcript->plan, transcript->next - 1));
}

static GArray *remaining_orders(const Transcript *transcript)
{
    GArray *orders = g_array_new(FALSE, FALSE, sizeof(Order));
    for (guint i = transcript->next; i < transcript->plan->tasks->len; i++) {
        if (!task_needs_gimp(plan_task(transcript->plan, i)))
            continue;
        const Order order = plan_order(transcript->plan, i);
        g_array_append_val(orders, order);
    }
    return orders;
}

bool conversation_run(Transcript *transcript, BatchJob *job, ConversationCatchUp *catch_up,
                      void *user, GError **error)
{
    g_autoptr(GPtrArray) printed = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GArray) orders = remaining_orders(transcript);
    Conversation talk = {transcript, catch_up, user, .printed = printed};
    BatchJob ordered = *job;
    ordered.orders = orders;
    const guint first = transcript->next;
    if (!session_run(&ordered, on_line, &talk, error))
        return false;
    if (session_interruption())
        return true;
    if (talk.lacking) {
        job->all_plug_ins = true;
        transcript_take_back(transcript);
        return conversation_run(transcript, job, catch_up, user, error);
    }
    transcript_hear(EVENT_FAILED,
                    "GIMP crashed or ran out of memory on this file; --verbose shows more",
                    transcript);
    if (transcript->next > first)
        return true;
    g_autoptr(GString) said = g_string_new(NULL);
    for (guint i = 0; i < printed->len; i++)
        g_string_append_printf(said, "\n  %s", (char *)printed->pdata[i]);
    return fail(error, "GIMP did not take the job. It must be GIMP 3, and it said:%s", said->str);
}
