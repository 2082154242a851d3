#include "batch/inputs.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "adapter/adapter.h"
#include "batch/failure.h"
#include "batch/files/reshape.h"
#include "batch/paths.h"

typedef struct {
    Plan *plan;
    bool recursive;
    char *output; /* resolved, as results are no inputs; NULL in place */
} Search;

/* Finds the true format, and gives the reason why the file cannot be read, or NULL. */
static char *examine(File *file)
{
    GStatBuf status;
    if (g_stat(file->path, &status) != 0 || g_access(file->path, R_OK) != 0)
        return g_strdup(g_strerror(errno));
    if (!S_ISREG(status.st_mode))
        return g_strdup("not a regular file");
    if (status.st_size == 0)
        return g_strdup("the file is empty");
    if (is_camera_raw(extension_of(file->name)))
        return g_strdup("a camera raw file; develop it to a 16-bit TIFF first");
    file->format = format_of_file(file->path, extension_of(file->name));
    return file->format ? NULL : g_strdup("not an image in a format that refit reads");
}

bool inputs_add_picture(File *file, const char *name, GError **error)
{
    if (!name)
        return true;
    *file = file_named(name);
    g_autofree char *problem = examine(file);
    return !problem || fail(error, "%s: %s", name, problem);
}

/* `problem` is one that is known already, or NULL. */
static void add_file(Plan *plan, const char *name, const char *below, const char *problem)
{
    Task task = {.input = file_named(name), .below = g_strdup(below)};
    task.problem = problem ? g_strdup(problem) : examine(&task.input);
    g_array_append_val(plan->tasks, task);
}

static char *sorting_key(const char *name)
{
    g_autofree char *text = g_utf8_make_valid(name, -1);
    return g_utf8_collate_key_for_filename(text, -1);
}

/* So that 9.png comes before 10.png. */
static int compare_names(const void *a, const void *b)
{
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    g_autofree char *first_key = sorting_key(first), *second_key = sorting_key(second);
    const int order = strcmp(first_key, second_key);
    return order ? order : strcmp(first, second);
}

static bool add_folder(const Search *search, const char *folder, const char *below);

static void add_entry(const Search *search, const char *folder, const char *below,
                      const char *entry)
{
    Plan *plan = search->plan;
    g_autofree char *name = g_build_filename(folder, entry, NULL);
    g_autofree char *path = path_resolve(name), *outer = path_resolve(folder);
    g_autofree char *place = g_build_filename(outer, entry, NULL);
    if (!path_is_folder(name)) {
        if (format_named(extension_of(name)) && g_strcmp0(path, plan->mask.path) != 0 &&
            g_strcmp0(path, plan->source.path) != 0)
            add_file(plan, name, below, NULL);
        else
            plan->passed_over++;
    } else if (search->recursive && !g_file_test(place, G_FILE_TEST_IS_SYMLINK) &&
               g_strcmp0(path, search->output) !=
                   0) { /* A link could lead anywhere, or in circles. */
        g_autofree char *deeper = g_build_filename(below, entry, NULL);
        if (!add_folder(search, name, deeper))
            add_file(plan, name, below, g_strerror(errno));
    } else {
        plan->passed_over++;
    }
}

/* Sets errno if it fails. */
static bool add_folder(const Search *search, const char *folder, const char *below)
{
    g_autofree char *path = path_resolve(folder);
    g_autoptr(GDir) entries = g_dir_open(path, 0, NULL);
    if (!entries) {
        errno = g_access(path, R_OK) == 0 ? EIO : errno;
        return false;
    }
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(entries));)
        if (name[0] != '.')
            g_ptr_array_add(names, g_strdup(name));
    g_ptr_array_sort(names, compare_names);
    for (guint i = 0; i < names->len; i++)
        add_entry(search, folder, below, names->pdata[i]);
    return true;
}

bool inputs_add(Plan *plan, const Request *request, GError **error)
{
    char **names = (char **)request->files->pdata;
    const guint count = request->files->len - !request->in_place;
    g_autofree char *output = request->in_place ? NULL : path_resolve(names[count]);
    const Search search = {plan, request->recursive, output};
    for (guint i = 0; i < count; i++) {
        if (!path_is_folder(names[i]))
            add_file(plan, names[i], NULL, NULL);
        else if (!add_folder(&search, names[i], ""))
            return fail(error, "%s: %s", names[i], g_strerror(errno));
    }
    return plan->tasks->len > 0 ||
           fail(error, "%s: the folder holds no images%s", names[0],
                request->recursive ? "" : " (--recursive searches the folders within it)");
}

bool inputs_check_result(const Layout *layout, const Settings *settings, const Format *target,
                         GError **error)
{
    const Picture picture = {.bounds = {0, 0, layout->width, layout->height}};
    const GeglRectangle size = adapter_result(settings, &picture);
    if (layout_check_size(size.width, size.height, layout->bands, sample_size(layout->type), error))
        return format_check_size(target, size.width, size.height, error);
    g_prefix_error(error, "the result: ");
    return false;
}

static bool check_pages(const Document *document, const Settings *settings, const Format *target,
                        GError **error)
{
    for (guint i = 0; i < document->pages->len; i++) {
        const Page *page = document_page(document, i);
        Layout upright = page->layout;
        if (orientation_transposes(page->orientation)) {
            upright.width = page->layout.height;
            upright.height = page->layout.width;
        }
        if (!inputs_check_result(&upright, settings, target, error))
            return false;
    }
    return true;
}

void inputs_choose_route(Task *task, const Settings *settings)
{
    const Format *source = task->input.format, *target = task->output.format;
    task->route = ROUTE_GIMP;
    if (task->problem || !source->codec)
        return;
    g_autoptr(GError) error = NULL;
    g_autoptr(Document) document = document_open_path(source->codec, task->input.path, &error);
    if (!document || !check_pages(document, settings, target, &error))
        task->problem = g_strdup(error->message);
    else if (!format_is_direct(source) || document->needs_gimp)
        return;
    else if (format_is_direct(target))
        task->route = ROUTE_DIRECT;
    /* GIMP misreads some palettes, and many files of measurements. */
    else if ((document->has_palette || !source->codec->picture_bits) &&
             !(document->has_layers && target->keeps_layers))
        task->route = ROUTE_EXPORT;
}
