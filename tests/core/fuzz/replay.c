/* Runs the fuzz target without a fuzzer. It aborts on a broken promise. */
#include <dirent.h>
#include <string.h>

#include "fuzz/decode.h"
#include "support/images.h"

enum {
    LONGEST = 4096
};

static void inputs_that_once_failed_keep_the_promises(void **state)
{
    DIR *folder = opendir(*state);
    PROMISE(folder);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (!strstr(entry->d_name, ".bin"))
            continue;
        char path[LONGEST];
        snprintf(path, sizeof path, "%s/%s", (const char *)*state, entry->d_name);
        uint8_t bytes[LONGEST];
        FILE *file = fopen(path, "rb");
        PROMISE(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        print_message("# %s\n", path);
        assert_int_equal(LLVMFuzzerTestOneInput(bytes, size), 0);
        count++;
    }
    closedir(folder);
    assert_true(count > 0);
}

static void random_inputs_keep_the_promises(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 500; trial++) {
        uint8_t bytes[200];
        for (int i = 0; i < COUNT(bytes); i++)
            bytes[i] = (uint8_t)random_int(&random, 0, 255);
        assert_int_equal(LLVMFuzzerTestOneInput(bytes, sizeof bytes), 0);
    }
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(inputs_that_once_failed_keep_the_promises, arguments[count - 1]),
        cmocka_unit_test(random_inputs_keep_the_promises),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
