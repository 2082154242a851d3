/* Apart from contract.h for the fuzzer, which is built without cmocka. */
#pragma once

#include <stdlib.h>

/* Sets REFIT_ISA, or with NULL leaves the choice to the library. */
static inline void force_instruction_set(const char *name)
{
#ifdef _WIN32
    const int failed = _putenv_s("REFIT_ISA", name ? name : "");
#else
    const int failed = name ? setenv("REFIT_ISA", name, 1) : unsetenv("REFIT_ISA");
#endif
    if (failed)
        abort();
}
