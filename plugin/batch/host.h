/* What the command needs of the operating system, beyond GLib. */
#pragma once

#include <gio/gio.h>
#include <glib/gstdio.h>
#include <stdbool.h>

/* Of a program's file. */
#ifdef G_OS_WIN32
#define HOST_PROGRAM_SUFFIX ".exe"
#else
#define HOST_PROGRAM_SUFFIX ""
#endif

/* The command line as GLib takes file names, with wildcards expanded. It is never released. */
char **host_arguments(char **argv);

/* Puts this program at `path`, as a link or a copy. */
bool host_place_self(const char *path, GError **error);

/* A GIMP that is not on the PATH, in a place where this system has it; or NULL. */
char *host_find_gimp(void);

/* The absolute path, free of links, or NULL if paths.c is to follow them itself. */
char *host_resolve(const char *typed);

/* Puts `staged` in the place of the file `path`, whose status is `old`. It gets that file's owner,
 * mode, access list and extended attributes, as far as that is allowed; `kept` is cleared if one of
 * the last two is not. Sets errno if it fails. */
bool host_replace(const char *staged, const char *path, const GStatBuf *old, bool *kept);

/* For the signals that would end the command, but for those that are ignored, as under nohup. */
void host_catch_signals(void (*handler)(int));

/* So that the child does not outlive this process, even a killed one. */
void host_tie_child(GSubprocessLauncher *launcher);

/* May be called in a signal's handler. */
void host_kill(int process);
