/* What the adapter and the operations need of the operating system, beyond GLib. */
#pragma once

#include <gmodule.h>

/* Before 2.76, GLib's own mark does not lift hidden visibility. */
#ifdef G_OS_WIN32
#define PLATFORM_EXPORT G_MODULE_EXPORT
#else
#define PLATFORM_EXPORT __attribute__((visibility("default")))
#endif

/* A function of a BLAS that this process has loaded, or NULL. */
void *platform_blas_function(const char *name);

/* The folder of the file that this code was loaded from, or NULL. */
char *platform_module_folder(void);

/* Tells gettext where our catalogues are. */
void platform_bind_catalogues(const char *folder);
