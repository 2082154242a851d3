/* Runs the fuzz target without a fuzzer. It aborts on a broken promise. */
#include <glob.h>

#include "fuzz/decode.h"
#include "support/images.h"

enum {
    LONGEST = 4096
};

static void inputs_that_once_failed_keep_the_promises(void **state)
{
    char pattern[LONGEST];
    snprintf(pattern, sizeof pattern, "%s/*.bin", (const char *)*state);
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        uint8_t bytes[LONGEST];
        FILE *file = fopen(found.gl_pathv[i], "rb");
        PROMISE(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        print_message("# %s\n", found.gl_pathv[i]);
        assert_int_equal(LLVMFuzzerTestOneInput(bytes, size), 0);
    }
    globfree(&found);
}

static void random_inputs_keep_the_promises(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 300; trial++) {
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
