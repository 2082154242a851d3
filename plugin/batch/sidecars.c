#include "batch/sidecars.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/geo.h"
#include "batch/files/xmp.h"
#include "batch/output.h"

typedef struct {
    const char *extension; /* NULL for a world file, whose own comes from the picture's */
    bool appended;         /* to the picture's whole name, and not in place of its extension */
    bool names_picture;    /* so that it cannot serve another */
    /* NULL if it can only be copied. */
    GBytes *(*refreshed)(GBytes *text, PictureChange *change);
} Sidecar;

static const Sidecar sidecars[] = {
    {.refreshed = world_file_refreshed},
    {"aux.xml", .appended = true, .refreshed = gdal_refreshed},
    {"xmp", .appended = true, .refreshed = xmp_refreshed},
    {"ovr", .appended = true},
    {"msk", .appended = true},
    {"tab", .names_picture = true},
    {.extension = "rrd"},
    {.extension = "prj"},
    {.extension = "rpb"},
    {.extension = "c2pa"},
};

static char *name_with(const Sidecar *sidecar, const char *picture, const char *extension)
{
    const char *old = extension_of(picture);
    const int stem =
        (int)(sidecar->appended || !*old ? strlen(picture) : (size_t)(old - 1 - picture));
    return g_strdup_printf("%.*s.%s", stem, picture, extension);
}

/* The first is the usual one. */
static GStrv extensions_of(const Sidecar *sidecar, const char *picture)
{
    const char *own = extension_of(picture);
    g_autofree char *list = sidecar->extension ? g_strdup(sidecar->extension)
                            : *own
                                ? g_strdup_printf("%c%cw/%sw/wld", *own, own[strlen(own) - 1], own)
                                : g_strdup("wld");
    g_autofree char *lower = g_ascii_strdown(list, -1), *upper = g_ascii_strup(list, -1);
    g_autofree char *both = g_strconcat(lower, "/", upper, NULL);
    return g_strsplit(both, "/", 0);
}

/* NULL if there is none. */
static char *find(const Sidecar *sidecar, const char *picture)
{
    g_auto(GStrv) extensions = extensions_of(sidecar, picture);
    for (char **extension = extensions; *extension; extension++) {
        g_autofree char *path = name_with(sidecar, picture, *extension);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return g_steal_pointer(&path);
    }
    return NULL;
}

static char *staged_name(const Sidecar *sidecar, const char *staged)
{
    g_autofree char *folder = g_path_get_dirname(staged);
    return g_strdup_printf("%s/sidecar-%d", folder, (int)(sidecar - sidecars));
}

/* NULL on error. */
static GBytes *read_whole(const char *path, GError **error)
{
    g_autoptr(Stream) file = stream_open(path, "rb");
    GBytes *bytes =
        file && file->size <= DOCUMENT_MAX_METADATA ? stream_bytes(file, 0, file->size) : NULL;
    if (!bytes)
        fail(error, "%s", file ? "it is too large" : g_strerror(errno));
    return bytes;
}

/* Map programs look for a world file only beside these. */
static bool takes_world_file(const Format *format)
{
    static const char *const names[] = {"tif", "png", "jpg", "bmp", "gif"};
    bool takes = false;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        takes |= format == format_named(names[i]);
    return takes;
}

static bool stage(const Sidecar *sidecar, const char *path, const Order *order,
                  PictureChange *change, GError **error)
{
    g_autofree char *staged = staged_name(sidecar, order->staged);
    const Carried thing =
        sidecar->extension ? carried_find(CARRIER_SIDECAR, sidecar->extension) : CARRIED_MAP;
    if ((sidecar->names_picture && g_strcmp0(order->input, order->output) != 0) ||
        (!sidecar->extension && !takes_world_file(order->target) &&
         order->source != order->target)) {
        carried_give_up(change, thing);
        return true;
    }
    if (!sidecar->refreshed) {
        /* A coordinate system holds at any size. */
        const bool stays = strcmp(sidecar->extension, "prj") == 0
                               ? carried_fate(change, thing) != FATE_DROP
                               : carried_stays(change, thing);
        return !stays || output_copy(path, staged, error);
    }
    g_autoptr(GBytes) old = read_whole(path, error);
    if (!old)
        return false;
    g_autoptr(GBytes) fresh = sidecar->refreshed(old, change);
    if (g_bytes_get_size(fresh) == 0)
        return true;
    g_autoptr(Stream) file = stream_open(staged, "wb");
    if (file)
        stream_append_bytes(file, fresh);
    return output_check(file, error);
}

bool sidecars_stage(const Order *order, PictureChange *change, GError **error)
{
    for (const Sidecar *sidecar = sidecars; sidecar < sidecars + G_N_ELEMENTS(sidecars);
         sidecar++) {
        g_autofree char *path = find(sidecar, order->input);
        if (path && !stage(sidecar, path, order, change, error)) {
            g_prefix_error(error, "the .%s file beside it: ", extension_of(path));
            return false;
        }
    }
    return true;
}

static bool have_same_bytes(const char *path, const char *other)
{
    g_autoptr(GBytes) a = read_whole(path, NULL), b = read_whole(other, NULL);
    return a && b && g_bytes_equal(a, b);
}

/* Gives a warning, or NULL. */
static char *commit(const Sidecar *sidecar, const Task *task)
{
    g_autofree char *staged = staged_name(sidecar, task->staged);
    g_autofree char *present = find(sidecar, task->output.path);
    g_autofree char *inputs = find(sidecar, task->input.path);
    /* a.tif and a.png have one a.prj between them. */
    const bool is_shared = present && g_strcmp0(present, inputs) == 0 &&
                           strcmp(task->input.path, task->output.path) != 0;
    const bool is_staged = g_file_test(staged, G_FILE_TEST_EXISTS);
    if (is_staged && present && have_same_bytes(staged, present))
        return NULL;
    g_auto(GStrv) extensions = extensions_of(sidecar, task->output.path);
    g_autofree char *usual = name_with(sidecar, task->output.path, extensions[0]);
    const char *path = present && !is_shared ? present : usual;
    if (is_staged && !(is_shared && strcmp(path, present) == 0)) {
        GStatBuf old;
        if (g_stat(path, &old) == 0)
            g_chmod(staged, (int)(old.st_mode & 0777));
        if (g_rename(staged, path) == 0)
            return NULL;
        const char *reason = g_strerror(errno);
        return g_strdup_printf("cannot write the .%s file beside the output: %s", extensions[0],
                               reason);
    }
    if (!present)
        return NULL;
    if (is_shared)
        return g_strdup_printf("the output shares the input's .%s file, which is not true of it",
                               extension_of(present));
    return g_strdup_printf("the .%s file beside the output tells of the old picture; make it "
                           "again, or delete it",
                           sidecar->extension ? sidecar->extension : extension_of(present));
}

GStrv sidecars_commit(const Task *task)
{
    g_autoptr(GStrvBuilder) warnings = g_strv_builder_new();
    for (size_t i = 0; i < G_N_ELEMENTS(sidecars); i++) {
        g_autofree char *warning = commit(&sidecars[i], task);
        if (warning)
            g_strv_builder_add(warnings, warning);
    }
    return g_strv_builder_end(warnings);
}
