#include "batch/output.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "batch/failure.h"
#include "batch/host.h"
#include "batch/paths.h"

#define PROBE_SIZE 65536 /* no less than a block of any common file system */

static bool write_failure(GError **error)
{
    return fail(error, "cannot write the output: %s", g_strerror(errno));
}

bool output_prepare(const char *staged, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(staged);
    g_autofree char *outer = g_path_get_dirname(folder);
    return (g_mkdir_with_parents(outer, 0777) == 0 && g_mkdir_with_parents(folder, 0700) == 0) ||
           write_failure(error);
}

bool output_check(Stream *stream, GError **error)
{
    if (stream && !stream_flush(stream))
        errno = stream->failure;
    /* Some disks tell that they are full only now. */
    return (stream && !stream->failure && g_fsync(fileno(stream->file)) == 0) ||
           write_failure(error);
}

bool output_copy(const char *input, const char *staged, GError **error)
{
    g_autoptr(Stream) from = stream_open(input, "rb");
    if (!from)
        return fail(error, "%s", g_strerror(errno));
    g_autoptr(Stream) to = stream_open(staged, "wb");
    if (to)
        stream_copy(to, from, 0, from->size);
    return output_check(to, error);
}

bool output_check_room(const char *staged, GError **error)
{
    static const char probe[PROBE_SIZE];
    g_autoptr(Stream) file = stream_open(staged, "ab");
    if (!file)
        return write_failure(error);
    const off_t size = (off_t)file->size;
    stream_append(file, probe, sizeof probe);
    return output_check(file, error) &&
           ((ftruncate(fileno(file->file), size) == 0 && g_fsync(fileno(file->file)) == 0) ||
            write_failure(error));
}

static bool copy_date(const Task *task, GError **error)
{
    g_autoptr(GFile) input = g_vfs_get_file_for_path(g_vfs_get_local(), task->input.path);
    g_autoptr(GFile) staged = g_vfs_get_file_for_path(g_vfs_get_local(), task->staged);
    g_autoptr(GFileInfo) date =
        g_file_query_info(input, "time::modified,time::modified-usec,time::modified-nsec",
                          G_FILE_QUERY_INFO_NONE, NULL, error);
    if (date && g_file_set_attributes_from_info(staged, date, G_FILE_QUERY_INFO_NONE, NULL, error))
        return true;
    g_prefix_error(error, "cannot keep the date: ");
    return false;
}

bool output_commit(const Task *task, bool keep_dates, const Listener *listener, GError **error)
{
    if (keep_dates && !copy_date(task, error))
        return false;
    GStatBuf old;
    if (g_stat(task->output.path, &old) != 0)
        return g_rename(task->staged, task->output.path) == 0 || write_failure(error);
    bool kept = true;
    if (!host_replace(task->staged, task->output.path, &old, &kept))
        return write_failure(error);
    if (!kept)
        event_tell(listener, EVENT_NOTE,
                   "the access list or the extended attributes of %s are not all kept",
                   task->output.name);
    if (old.st_nlink > 1)
        event_tell(listener, EVENT_NOTE, "%s was a hard link; its other names keep the old picture",
                   task->output.name);
    return true;
}

void output_discard(const Task *task)
{
    if (!task->staged)
        return;
    g_autofree char *folder = g_path_get_dirname(task->staged);
    path_remove_tree(folder);
}
