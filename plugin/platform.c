#include "platform.h"

#include "i18n.h"

static const char landmark;

#ifdef G_OS_WIN32
#include <windows.h>

void *platform_blas_function(const char *name)
{
    HMODULE blas = GetModuleHandleW(L"libopenblas.dll");
    return blas ? (void *)GetProcAddress(blas, name) : NULL;
}

char *platform_module_folder(void)
{
    HMODULE module;
    wchar_t name[4096];
    const DWORD flags =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExA(flags, &landmark, &module) ||
        !GetModuleFileNameW(module, name, G_N_ELEMENTS(name)))
        return NULL;
    g_autofree char *path = g_utf16_to_utf8(name, -1, NULL, NULL, NULL);
    return path ? g_path_get_dirname(path) : NULL;
}

void platform_bind_catalogues(const char *folder)
{
    g_autofree wchar_t *wide = g_utf8_to_utf16(folder, -1, NULL, NULL, NULL);
    wbindtextdomain(GETTEXT_PACKAGE, wide);
}

#else
#include <dlfcn.h>

void *platform_blas_function(const char *name)
{
    return dlsym(RTLD_DEFAULT, name);
}

char *platform_module_folder(void)
{
    Dl_info info;
    return dladdr(&landmark, &info) ? g_path_get_dirname(info.dli_fname) : NULL;
}

void platform_bind_catalogues(const char *folder)
{
    bindtextdomain(GETTEXT_PACKAGE, folder);
}
#endif
