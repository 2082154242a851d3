/* Every filter, in the order of the command's help. */
#include <string.h>

#include "filters/engine.h"

const Filter *const filters[] = {&denoise_description,
                                 &fill_description,
                                 &heal_description,
#ifdef WITH_DESCREEN
                                 &descreen_description,
#endif
#ifdef WITH_ENLARGE
                                 &enlarge_description,
#endif
                                 &mls_description,
                                 &dtv_description,
#ifdef WITH_WARP
                                 &warp_description,
#endif
#ifdef WITH_MATCH
                                 &match_description,
#endif
                                 NULL};

const Filter *filter_find(const char *name)
{
    for (const Filter *const *filter = filters; *filter; filter++)
        if (strcmp((*filter)->name, name) == 0)
            return *filter;
    return NULL;
}
