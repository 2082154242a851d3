#include "batch/host.h"

#include <errno.h>
#include <signal.h>

#include "batch/failure.h"

static void catch_unless_ignored(int number, void (*handler)(int))
{
    if (signal(number, handler) == SIG_IGN)
        signal(number, SIG_IGN);
}

#ifdef G_OS_WIN32
#include <windows.h>

/* Adds the files that `word` matches, or else the word. */
static void add_expanded(GStrvBuilder *words, const char *word)
{
    g_autofree wchar_t *pattern = g_utf8_to_utf16(word, -1, NULL, NULL, NULL);
    WIN32_FIND_DATAW found;
    HANDLE search =
        pattern && strpbrk(word, "*?") ? FindFirstFileW(pattern, &found) : INVALID_HANDLE_VALUE;
    if (search == INVALID_HANDLE_VALUE) {
        g_strv_builder_add(words, word);
        return;
    }
    int folder = (int)strlen(word);
    while (folder > 0 && !strchr("/\\:", word[folder - 1]))
        folder--;
    do {
        g_autofree char *name = g_utf16_to_utf8(found.cFileName, -1, NULL, NULL, NULL);
        g_autofree char *path = name ? g_strdup_printf("%.*s%s", folder, word, name) : NULL;
        if (path && name[0] != '.')
            g_strv_builder_add(words, path);
    } while (FindNextFileW(search, &found));
    FindClose(search);
}

char **host_arguments(G_GNUC_UNUSED char **argv)
{
    SetConsoleOutputCP(CP_UTF8);
    g_auto(GStrv) typed = g_win32_get_command_line();
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **word = typed; *word; word++)
        add_expanded(words, *word);
    return g_strv_builder_end(words);
}

bool host_place_self(const char *path, GError **error)
{
    wchar_t self[4096];
    g_autofree wchar_t *wide = g_utf8_to_utf16(path, -1, NULL, NULL, NULL);
    if (GetModuleFileNameW(NULL, self, G_N_ELEMENTS(self)) && CopyFileW(self, wide, FALSE))
        return true;
    g_autofree char *reason = g_win32_error_message((int)GetLastError());
    return fail(error, "%s: %s", path, reason);
}

/* The one whose DLLs we run on. */
char *host_find_gimp(void)
{
    g_autofree char *root = g_win32_get_package_installation_directory_of_module(
        GetModuleHandleW(L"libgimp-3.0-0.dll"));
    g_autofree char *folder = g_build_filename(root, "bin", NULL);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));)
        if (g_pattern_match_simple("gimp-console*.exe", name))
            return g_build_filename(folder, name, NULL);
    return NULL;
}

char *host_resolve(const char *typed)
{
    char *path = g_canonicalize_filename(typed, NULL);
    if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        return path;
    g_autofree char *folder = g_path_get_dirname(path), *target = g_file_read_link(path, NULL);
    if (!target)
        return path;
    g_free(path);
    return g_canonicalize_filename(target, folder);
}

bool host_replace(const char *staged, const char *path, G_GNUC_UNUSED const GStatBuf *old,
                  bool *kept)
{
    g_autofree wchar_t *from = g_utf8_to_utf16(staged, -1, NULL, NULL, NULL);
    g_autofree wchar_t *to = g_utf8_to_utf16(path, -1, NULL, NULL, NULL);
    *kept = from && to && ReplaceFileW(to, from, NULL, 0, NULL, NULL);
    return *kept || g_rename(staged, path) == 0;
}

void host_catch_signals(void (*handler)(int))
{
    catch_unless_ignored(SIGINT, handler);
    catch_unless_ignored(SIGTERM, handler);
    catch_unless_ignored(SIGBREAK, handler);
}

/* A job's processes end when its last handle closes, and their children join it. */
void host_tie_child(G_GNUC_UNUSED GSubprocessLauncher *launcher)
{
    static HANDLE job;
    if (job)
        return;
    job = CreateJobObjectW(NULL, NULL);
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
    if (SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits))
        AssignProcessToJobObject(job, GetCurrentProcess());
}

void host_kill(int process)
{
    HANDLE handle = OpenProcess(PROCESS_TERMINATE, FALSE, process);
    if (handle) {
        TerminateProcess(handle, 1);
        CloseHandle(handle);
    }
}

#else
#include <unistd.h>
#ifdef __APPLE__
#include <copyfile.h>
#include <mach-o/dyld.h>
#elif defined __linux__
#include <linux/limits.h>
#include <sys/prctl.h>
#include <sys/xattr.h>
#endif

char **host_arguments(char **argv)
{
    return argv;
}

static char *own_program(GError **error)
{
#ifdef __APPLE__
    char path[4096];
    if (_NSGetExecutablePath(path, &(uint32_t){sizeof path}) == 0)
        return g_canonicalize_filename(path, NULL);
#endif
    return g_file_read_link("/proc/self/exe", error);
}

bool host_place_self(const char *path, GError **error)
{
    g_autofree char *self = own_program(error);
    return self && (symlink(self, path) == 0 || fail(error, "%s: %s", path, g_strerror(errno)));
}

char *host_find_gimp(void)
{
    return g_find_program_in_path("/Applications/GIMP.app/Contents/MacOS/gimp-console");
}

char *host_resolve(G_GNUC_UNUSED const char *typed)
{
    return NULL;
}

#ifdef __linux__
#define ACCESS_LIST "system.posix_acl_access"

/* Clears the group's rights in `mode` if the access list is lost, as they are only its mask. */
static bool copy_attributes(const char *from, const char *to, mode_t *mode)
{
    /* These vouch for the old content, or give it privileges. */
    static const char *const of_content[] = {"security.capability", "security.evm", "security.ima",
                                             NULL};
    removexattr(to, ACCESS_LIST); /* one that it has from its folder */
    char names[XATTR_LIST_MAX], value[XATTR_SIZE_MAX];
    const ssize_t length = listxattr(from, names, XATTR_LIST_MAX);
    bool all = length >= 0 || errno == ENOTSUP;
    /* The access list comes last, as it may take away the right to set the others. */
    for (int last = 0; last < 2; last++) {
        for (const char *name = names; name - names < length; name += strlen(name) + 1) {
            if (g_str_has_prefix(name, "system.") != last || g_strv_contains(of_content, name))
                continue;
            const ssize_t size = getxattr(from, name, value, XATTR_SIZE_MAX);
            if (size >= 0 && setxattr(to, name, value, size, 0) == 0)
                continue;
            all = false;
            *mode &= strcmp(name, ACCESS_LIST) == 0 ? ~S_IRWXG : ~0;
        }
    }
    return all;
}
#elif defined __APPLE__
static bool copy_attributes(const char *from, const char *to, G_GNUC_UNUSED mode_t *mode)
{
    return copyfile(from, to, NULL, COPYFILE_ACL | COPYFILE_XATTR) == 0;
}
#else
static bool copy_attributes(G_GNUC_UNUSED const char *from, G_GNUC_UNUSED const char *to,
                            G_GNUC_UNUSED mode_t *mode)
{
    return true;
}
#endif

/* Some file systems have neither owners nor modes, and only root may give a file away. */
bool host_replace(const char *staged, const char *path, const GStatBuf *old, bool *kept)
{
    mode_t mode = old->st_mode & 0777;
    *kept = copy_attributes(path, staged, &mode);
    G_GNUC_UNUSED const bool refused =
        chown(staged, old->st_uid, old->st_gid) != 0 && chown(staged, -1, old->st_gid) != 0;
    g_chmod(staged, mode);
    return g_rename(staged, path) == 0;
}

void host_catch_signals(void (*handler)(int))
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        catch_unless_ignored(numbers[i], handler);
    signal(SIGXFSZ, SIG_IGN); /* A size limit is then an error like a full disk. */
}

static void prepare_child(G_GNUC_UNUSED void *user)
{
#ifdef __linux__ /* Elsewhere it ends when it finds its output closed. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

void host_tie_child(GSubprocessLauncher *launcher)
{
    g_subprocess_launcher_set_child_setup(launcher, prepare_child, NULL, NULL);
}

void host_kill(int process)
{
    kill(process, SIGKILL);
}
#endif
