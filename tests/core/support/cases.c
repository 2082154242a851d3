#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/images.h"

#define MOST_CASES 256

int run_chosen_cases(const struct CMUnitTest *cases, int count, CMFixtureFunction set_up,
                     CMFixtureFunction tear_down)
{
    const char *words = getenv("REFIT_CASES");
    if (!words || !*words)
        return _cmocka_run_group_tests("tests", cases, count, set_up, tear_down);
    if (count > MOST_CASES)
        abort();
    bool wanted[MOST_CASES] = {};
    char word[128];
    for (int length; sscanf(words, "%127s%n", word, &length) == 1; words += length) {
        bool found = false;
        for (int i = 0; i < count; i++)
            if (strstr(cases[i].name, word))
                found = wanted[i] = true;
        if (!found) {
            fprintf(stderr, "REFIT_CASES: no case has '%s' in its name\n", word);
            return EXIT_FAILURE;
        }
    }
    struct CMUnitTest chosen[MOST_CASES];
    size_t kept = 0;
    for (int i = 0; i < count; i++)
        if (wanted[i])
            chosen[kept++] = cases[i];
    return _cmocka_run_group_tests("tests", chosen, kept, set_up, tear_down);
}
