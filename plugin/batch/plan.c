#include "batch/plan.h"

#include <errno.h>
#include <gio/gio.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "adapter/adapter.h"
#include "batch/failure.h"
#include "batch/inputs.h"
#include "batch/paths.h"

static void file_clear(File *file)
{
    g_free(file->name);
    g_free(file->path);
}

static void task_clear(void *data)
{
    Task *task = data;
    file_clear(&task->input);
    file_clear(&task->output);
    g_free(task->below);
    g_free(task->staged);
    g_free(task->problem);
}

void plan_clear(Plan *plan)
{
    g_clear_pointer(&plan->tasks, g_array_unref);
    file_clear(&plan->mask);
    file_clear(&plan->source);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        file_clear(&plan->others[i]);
    file_clear(&plan->folder);
}

static char *name_in_folder(const char *folder, const Task *task, const char *extension)
{
    g_autofree char *base = g_path_get_basename(task->input.name);
    const char *below = task->below ? task->below : "";
    if (!extension)
        return g_build_filename(folder, below, base, NULL);
    const char *old = extension_of(base);
    const int stem = format_named(old) ? (int)(old - base) - 1 : (int)strlen(base);
    g_autofree char *renamed = g_strdup_printf("%.*s.%s", stem, base, extension);
    return g_build_filename(folder, below, renamed, NULL);
}

/* Why the output cannot be written, or NULL. */
static char *examine_output(const Plan *plan, const Request *request, const File *file)
{
    if (!file->format || !file->format->exporter) {
        g_autofree char *allowed = writable_extensions();
        return g_strdup_printf("%s one of %s",
                               plan->folder.path ? "give --format with" : "its name must end in",
                               allowed);
    }
    if (settings_keep_editable(&request->settings) && file->format != format_named("xcf"))
        return g_strdup("keep-editable needs an XCF file");

    GStatBuf status;
    if (g_stat(file->path, &status) != 0) {
        if (errno != ENOENT)
            return g_strdup(g_strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        return g_strdup("it is not a regular file");
    } else if (g_access(file->path, W_OK) != 0) {
        return g_strdup(g_strerror(errno));
    }
    g_autofree char *folder = g_path_get_dirname(file->path);
    if (g_access(folder, W_OK | X_OK) == 0)
        return NULL;
    if (errno == ENOENT)
        return plan->folder.path ? NULL : g_strdup("its folder does not exist");
    return g_strdup(g_strerror(errno));
}

static void set_output(const Plan *plan, const Request *request, Task *task, const char *name)
{
    task->output = file_named(name);
    g_autofree char *reason = examine_output(plan, request, &task->output);
    if (reason && !task->problem)
        task->problem = g_strdup_printf("cannot write %s: %s", name, reason);
    if (task->problem)
        return;

    g_autofree char *folder = g_path_get_dirname(task->output.path);
    g_autofree char *token = g_uuid_string_random();
    const char *extensions = task->output.format->extensions;
    task->staged = g_strdup_printf("%s/.refit-%s/output.%.*s", folder, token,
                                   (int)strcspn(extensions, " "), extensions);
}

/* `target` is the last name on the command line, or NULL to work in place. */
static bool add_outputs(Plan *plan, const Request *request, const char *target, GError **error)
{
    const bool several = request->files->len > 2 || path_is_folder(request->files->pdata[0]);
    if (target && !*target)
        return fail(error, "the name of the output is empty");
    if (target &&
        (several || path_is_folder(target) || G_IS_DIR_SEPARATOR(target[strlen(target) - 1]))) {
        plan->folder = file_named(target);
        if (!path_is_folder(target) &&
            (plan->folder.format || g_file_test(plan->folder.path, G_FILE_TEST_EXISTS)))
            return fail(error, "%s: the output must be a folder here, not a file", target);
    } else if (request->format &&
               format_named(request->format) != format_named(extension_of(target))) {
        return fail(error, "%s: the extension chooses the format of one file, not --format",
                    target);
    }
    for (guint i = 0; i < plan->tasks->len; i++) {
        Task *task = plan_task(plan, i);
        g_autofree char *name = plan->folder.path ? name_in_folder(target, task, request->format)
                                                  : g_strdup(target ? target : task->input.name);
        set_output(plan, request, task, name);
    }
    return true;
}

/* The same for all names of one file, also on a disk that ignores case. */
static char *identity(const File *file)
{
    g_autoptr(GFile) place = g_vfs_get_file_for_path(g_vfs_get_local(), file->path);
    g_autoptr(GFileInfo) info =
        g_file_query_info(place, G_FILE_ATTRIBUTE_ID_FILE, G_FILE_QUERY_INFO_NONE, NULL, NULL);
    const char *id = info ? g_file_info_get_attribute_string(info, G_FILE_ATTRIBUTE_ID_FILE) : NULL;
    return g_strdup(id ? id : file->path);
}

static bool check_overwriting(const Plan *plan, GError **error)
{
    g_autoptr(GHashTable) read = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) written = g_hash_table_new(g_str_hash, g_str_equal);
    if (plan->mask.path)
        g_hash_table_add(read, identity(&plan->mask));
    if (plan->source.path)
        g_hash_table_add(read, identity(&plan->source));
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        if (plan->others[i].path)
            g_hash_table_add(read, identity(&plan->others[i]));
    for (guint i = 0; i < plan->tasks->len; i++)
        g_hash_table_add(read, identity(&plan_task(plan, i)->input));

    for (guint i = 0; i < plan->tasks->len; i++) {
        Task *task = plan_task(plan, i);
        if (task->problem)
            continue;
        g_autofree char *output = identity(&task->output);
        if (g_hash_table_contains(read, output))
            return fail(error,
                        "%s is an input, and would be overwritten; name another output, or "
                        "give --in-place and no output",
                        task->output.name);
        const char *other = g_hash_table_lookup(written, task->output.path);
        if (other)
            return fail(error, "both %s and %s would be written to %s", other, task->input.name,
                        task->output.name);
        g_hash_table_insert(written, task->output.path, task->input.name);
    }
    return true;
}

/* Drops what exists if that is asked for, and in place a file that is named twice. */
static void drop_needless(Plan *plan, const Request *request)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < plan->tasks->len;) {
        char *path = plan_task(plan, i)->output.path;
        const bool exists = request->skip_existing && g_file_test(path, G_FILE_TEST_EXISTS);
        plan->skipped += exists;
        if (exists || (request->in_place && g_hash_table_contains(seen, path))) {
            g_array_remove_index(plan->tasks, i);
        } else {
            g_hash_table_add(seen, path);
            i++;
        }
    }
}

static bool check_export(const Plan *plan, const Settings *settings, GError **error)
{
    const char *path = settings_export_path(settings);
    if (!path)
        return true;
    g_autofree char *folder = g_path_get_dirname(path);
    if (g_strcmp0(folder, plan->folder.path) != 0 && g_access(folder, W_OK | X_OK) != 0)
        return fail(error, "cannot write %s: %s", path, g_strerror(errno));
    return plan->tasks->len <= 1 || adapter_transfers(settings) ||
           fail(error, "cannot write %s: each input would give another; name one input", path);
}

bool plan_make(Plan *plan, const Request *request, GError **error)
{
    *plan = (Plan){.tasks = g_array_new(FALSE, FALSE, sizeof(Task))};
    g_array_set_clear_func(plan->tasks, task_clear);
    if (!inputs_add_picture(&plan->mask, request->mask, error) ||
        !inputs_add_picture(&plan->source, request->source, error))
        return false;
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        if (!inputs_add_picture(&plan->others[i], request->others[i], error))
            return false;

    char **names = (char **)request->files->pdata;
    const guint inputs = request->files->len - !request->in_place;
    /* Whoever means the second name as an output would lose the first file. */
    for (guint i = 0; request->in_place && i < inputs; i++) {
        g_autofree char *path = path_resolve(names[i]);
        if (!*names[i] || !g_file_test(path, G_FILE_TEST_EXISTS))
            return fail(error, "%s does not exist; with --in-place every name is an input",
                        names[i]);
    }
    if (!inputs_add(plan, request, error) ||
        !add_outputs(plan, request, request->in_place ? NULL : names[inputs], error) ||
        (!request->in_place && !check_overwriting(plan, error)) ||
        !check_export(plan, &request->settings, error))
        return false;
    drop_needless(plan, request);
    for (guint i = 0; i < plan->tasks->len; i++)
        inputs_choose_route(plan_task(plan, i), &request->settings);
    return true;
}
