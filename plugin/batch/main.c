/* The refit command. For formats that it does not read and write itself it starts GIMP, which
 * starts this same executable as a plug-in. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "batch/help.h"
#include "batch/host.h"
#include "batch/run.h"
#include "batch/session.h"
#include "batch/worker.h"

#define EXIT_USAGE 2

static void warn_of_idle_arguments(const Request *request)
{
    const Parameter *const *parameters = request->settings.filter->parameters;
    for (int i = 0; parameters[i] && !request->quiet; i++)
        if (request->given & 1U << i && !settings_use(&request->settings, parameters[i]))
            fprintf(stderr, "refit: %s has no effect with these settings; it depends on %s\n",
                    parameters[i]->name, parameters[i]->condition.parameter);
}

static bool has_work(const Plan *plan)
{
    for (guint i = 0; i < plan->tasks->len; i++)
        if (!plan_task(plan, i)->problem)
            return true;
    return false;
}

static int carry_out(const Request *request)
{
    g_auto(Plan) plan = {0};
    g_autoptr(GError) error = NULL;
    if (!plan_make(&plan, request, &error)) {
        fprintf(stderr, "refit: %s\n", error->message);
        return EXIT_USAGE;
    }
    if (plan.folder.path && has_work(&plan) && g_mkdir_with_parents(plan.folder.path, 0777) != 0) {
        fprintf(stderr, "refit: cannot make %s: %s\n", plan.folder.name, g_strerror(errno));
        return EXIT_FAILURE;
    }
    warn_of_idle_arguments(request);

    session_catch_signals();
    const bool done = run_plan(&plan, request);
    if (session_interruption()) { /* Ending by the signal also stops a shell's loop. */
        fflush(stdout);
        signal(session_interruption(), SIG_DFL);
        raise(session_interruption());
    }
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "-gimp") == 0)
        return worker_main(argc, argv);

    g_auto(Request) request = {0};
    g_autoptr(GError) error = NULL;
    if (!request_parse(&request, host_arguments(argv) + 1, &error)) {
        fprintf(stderr, "refit: %s\nTry 'refit --help'.\n", error->message);
        return EXIT_USAGE;
    }
    if (request.help)
        help_print(request.settings.filter);
    else if (request.version)
        puts("refit " VERSION);
    else
        return carry_out(&request);
    return EXIT_SUCCESS;
}
