/* Runs the fuzz target without a fuzzer: on each file that is named, and on seeded changes of it.
 * It aborts on a broken promise. */
#include <glib.h>

#include "target.h"

#define VARIANTS 40

int main(int count, char **names)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 1; i < count; i++) {
        g_autofree char *original = NULL;
        gsize size = 0;
        if (!g_file_get_contents(names[i], &original, &size, NULL) || size == 0)
            return 1;
        for (int variant = 0; variant < VARIANTS; variant++) {
            g_autofree guint8 *bytes = g_memdup2(original, size);
            for (int change = 0; variant && change <= variant % 4; change++)
                bytes[g_rand_int_range(random, 0, (gint32)size)] = (guint8)g_rand_int(random);
            LLVMFuzzerTestOneInput(bytes, size);
        }
        g_print("%s\n", names[i]);
    }
    return 0;
}
