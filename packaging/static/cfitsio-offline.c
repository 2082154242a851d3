/* Debian's static CFITSIO calls libcurl and libbz2 to open URLs and .bz2 files. The command gives
 * it only memory, so these stand in for them: libcurl would bring thirty libraries, which slow the
 * start, and whose names differ between distributions. Each reports a failure. */

constexpr int CURL_FAILED_INIT = 2;
constexpr int BZ_CONFIG_ERROR = -9;

int curl_global_init([[maybe_unused]] long flags)
{
    return CURL_FAILED_INIT;
}

void curl_global_cleanup(void)
{
}

void *curl_easy_init(void)
{
    return nullptr;
}

int curl_easy_setopt([[maybe_unused]] void *handle, [[maybe_unused]] int option, ...)
{
    return CURL_FAILED_INIT;
}

int curl_easy_perform([[maybe_unused]] void *handle)
{
    return CURL_FAILED_INIT;
}

void curl_easy_cleanup([[maybe_unused]] void *handle)
{
}

/* Each of these three begins with where its status goes. */

void *BZ2_bzReadOpen(int *status, ...)
{
    *status = BZ_CONFIG_ERROR;
    return nullptr;
}

int BZ2_bzRead(int *status, ...)
{
    *status = BZ_CONFIG_ERROR;
    return 0;
}

void BZ2_bzReadClose(int *status, ...)
{
    *status = BZ_CONFIG_ERROR;
}
