#include "batch/paths.h"

#include <string.h>

#include "batch/host.h"

#define MAX_LINKS 40

typedef struct {
    GString *path;
    size_t root_length;
    int links;
} Walk;

static void go_up(Walk *walk)
{
    if (walk->path->len > walk->root_length)
        g_string_truncate(walk->path, strrchr(walk->path->str, '/') - walk->path->str);
}

static void follow(Walk *walk, const char *name)
{
    if (name[0] == '/')
        g_string_truncate(walk->path, walk->root_length);
    g_auto(GStrv) steps = g_strsplit(name, "/", 0);
    for (char **step = steps; *step; step++) {
        if (strcmp(*step, "..") == 0) {
            go_up(walk);
        } else if (**step && strcmp(*step, ".") != 0) {
            g_string_append_printf(walk->path, "/%s", *step);
            g_autofree char *target = g_file_read_link(walk->path->str, NULL);
            /* A loop stays in the path, for whoever opens it to report. */
            if (target && walk->links++ < MAX_LINKS) {
                go_up(walk);
                follow(walk, target);
            }
        }
    }
}

char *path_resolve(const char *typed)
{
    char *resolved = host_resolve(typed);
    if (resolved)
        return resolved;
    const char *root = g_getenv("REFIT_HOST_ROOT");
    Walk walk = {.path = g_string_new(root)};
    walk.root_length = walk.path->len;
    g_autofree char *here = g_get_current_dir();
    follow(&walk, root && g_str_has_prefix(here, root) ? here + walk.root_length : here);
    follow(&walk, typed);
    if (walk.path->len == 0)
        g_string_append_c(walk.path, '/');
    return g_string_free(walk.path, FALSE);
}

bool path_is_folder(const char *typed)
{
    g_autofree char *path = path_resolve(typed);
    return *typed && g_file_test(path, G_FILE_TEST_IS_DIR);
}

void path_remove_tree(const char *folder)
{
    GDir *entries =
        g_file_test(folder, G_FILE_TEST_IS_SYMLINK) ? NULL : g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        path_remove_tree(path);
    }
    g_clear_pointer(&entries, g_dir_close);
    g_remove(folder);
}
