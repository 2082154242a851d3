#include "batch/session.h"

#include <errno.h>
#include <signal.h>

#include "batch/failure.h"
#include "batch/host.h"
#include "batch/paths.h"

/* The thumbnail is left out because it would show the picture as it was. */
static const char gimprc[] = "(check-updates no)\n"
                             "(save-document-history no)\n"
                             "(temp-path \"${gimp_dir}\")\n"
                             "(default-image (comment \"\"))\n"
                             "(export-color-profile yes)\n"
                             "(export-comment yes)\n"
                             "(export-metadata-exif yes)\n"
                             "(export-metadata-iptc yes)\n"
                             "(export-metadata-xmp yes)\n"
                             "(export-thumbnail no)\n";

/* GIMP would start Python for these examples. */
static const char extensionrc[] =
    "(GimpExtension \"org.gimp.extension.goat-exercises\" (active no))\n";

static volatile sig_atomic_t interruption, gimp_process;

static void on_signal(int number)
{
    interruption = number;
    if (gimp_process)
        host_kill(gimp_process);
}

void session_catch_signals(void)
{
    host_catch_signals(on_signal);
}

int session_interruption(void)
{
    return interruption;
}

static char *find_gimp(GError **error)
{
    static const char *const names[] = {"gimp-console-3", "gimp-console-3.2", "gimp-console-3.0",
                                        "gimp-console", "gimp"};
    const char *chosen = g_getenv("REFIT_GIMP");
    if (chosen && *chosen)
        return g_strdup(chosen);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        char *program = g_find_program_in_path(names[i]);
        if (program)
            return program;
    }
    char *elsewhere = host_find_gimp();
    if (!elsewhere)
        fail(error, "GIMP 3 is not on the PATH; install it, or set REFIT_GIMP to its program");
    return elsewhere;
}

static bool write_settings(const char *profile, const char *name, const char *text, GError **error)
{
    g_autofree char *path = g_build_filename(profile, name, NULL);
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, error);
}

/* The worker is this executable, as a plug-in that only this profile has. */
static bool furnish_profile(const char *profile, const BatchJob *job, GError **error)
{
    g_autofree char *folder = g_build_filename(profile, "plug-ins", WORKER_PROCEDURE, NULL);
    g_autofree char *worker = g_build_filename(folder, WORKER_PROCEDURE HOST_PROGRAM_SUFFIX, NULL);
    if (g_mkdir_with_parents(folder, 0700) != 0)
        return fail(error, "%s: %s", worker, g_strerror(errno));
    return host_place_self(worker, error) && write_settings(profile, "gimprc", gimprc, error) &&
           write_settings(profile, "extensionrc", extensionrc, error) &&
           batch_job_write(job, profile, error);
}

static void add_plug_ins(GString *path, const Format *format)
{
    g_auto(GStrv) names = g_strsplit(format->plug_ins, " ", 0);
    for (char **name = names; *name; name++) {
        g_autofree char *entry =
            g_strdup_printf("${gimp_plug_in_dir}/plug-ins/%s" G_SEARCHPATH_SEPARATOR_S, *name);
        if (!strstr(path->str, entry))
            g_string_append(path, entry);
    }
}

/* GIMP spends most of its start on plug-ins and scripts, so it is shown only those that the job
 * needs. A GIMP that ignores the variable finds them as usual, only later. */
static char *plug_in_path(const BatchJob *job)
{
    GString *path = g_string_new(NULL);
    for (guint i = 0; i < job->orders->len; i++) {
        const Order *order = &g_array_index(job->orders, Order, i);
        add_plug_ins(path, order->route == ROUTE_EXPORT ? format_named("tif") : order->source);
        add_plug_ins(path, order->target);
    }
    return g_string_free(g_string_append(path, "${gimp_dir}/plug-ins"), FALSE);
}

/* Without its font, a text layer would be saved with another. */
static bool needs_fonts(const BatchJob *job)
{
    for (guint i = 0; i < job->orders->len; i++) {
        const Order *order = &g_array_index(job->orders, Order, i);
        if (order->source->keeps_layers && order->target->keeps_layers)
            return true;
    }
    return false;
}

static GSubprocess *start_gimp(const char *program, const char *profile, const BatchJob *job,
                               GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE);
    g_autofree char *plug_ins = plug_in_path(job);
    g_subprocess_launcher_setenv(launcher, "GIMP3_DIRECTORY", profile, TRUE);
    if (!job->all_plug_ins)
        g_subprocess_launcher_setenv(launcher, "GIMP_TESTING_PLUGINDIRS", plug_ins, TRUE);
    /* We read GIMP's messages, so they must be English. */
    g_subprocess_launcher_setenv(launcher, "LC_ALL", "C.UTF-8", TRUE);
    g_subprocess_launcher_unsetenv(launcher, "LANGUAGE");
    /* GIMP and each plug-in would first time babl's tables, which costs more than they save. */
    g_subprocess_launcher_setenv(launcher, "BABL_LUT", "0", FALSE);
    /* GIMP 3.2 makes a folder there, which it cannot remove when it is killed. */
    static const char *const temporary[] = {"TMPDIR", "TMP", "TEMP"};
    for (size_t i = 0; i < G_N_ELEMENTS(temporary); i++)
        g_subprocess_launcher_setenv(launcher, temporary[i], profile, TRUE);
    host_tie_child(launcher);
    return g_subprocess_launcher_spawn(
        launcher, error, program, "--no-interface", "--new-instance", "--no-data",
        "--console-messages", "--stack-trace-mode=never", "--batch-interpreter=" WORKER_PROCEDURE,
        "--batch=run", "--quit", needs_fonts(job) ? NULL : "--no-fonts", NULL);
}

static void listen_to(GSubprocess *gimp, SessionListener *listener, void *user)
{
    const char *identifier = g_subprocess_get_identifier(gimp);
    gimp_process = identifier ? (sig_atomic_t)g_ascii_strtoll(identifier, NULL, 10) : 0;
    if (interruption)
        g_subprocess_force_exit(gimp);

    g_autoptr(GDataInputStream) lines = g_data_input_stream_new(g_subprocess_get_stdout_pipe(gimp));
    for (char *line; (line = g_data_input_stream_read_line(lines, NULL, NULL, NULL)); g_free(line))
        if (*line && !interruption)
            listener(line, user);
    gimp_process = 0;
    g_subprocess_wait(gimp, NULL, NULL);
}

bool session_run(const BatchJob *job, SessionListener *listener, void *user, GError **error)
{
    g_autofree char *program = find_gimp(error);
    g_autofree char *made = program ? g_dir_make_tmp("refit-XXXXXX", error) : NULL;
    if (!made)
        return false;
    g_autofree char *profile = g_canonicalize_filename(made, NULL);
    g_autoptr(GSubprocess) gimp =
        furnish_profile(profile, job, error) ? start_gimp(program, profile, job, error) : NULL;
    if (gimp)
        listen_to(gimp, listener, user);
    path_remove_tree(profile);
    return gimp != NULL;
}
