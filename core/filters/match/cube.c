/* A look as a file in Adobe's Cube LUT format. It always spans 0 to 1, since programs disagree on
 * what another domain means. */
#include "base/text.h"
#include "filters/match/apply.h"

constexpr int DECIMALS = 6;
/* A look for another scale of values may take 0 to 1 further than can be written. */
constexpr double LARGEST = 1e8;

size_t refit_look_to_cube(const RefitLook *look, const RefitMatchOptions *options, char *text,
                          size_t size)
{
    TextWriter writer = text_writer(text, size);
    Job silent = {0};
    RefitMatchOptions valid;
    if (!look || match_options_import(&silent, &valid, options) != REFIT_OK)
        return 0;

    _Static_assert(MATCH_SIDE == 33, "the header names the size");
    text_write(&writer, "TITLE \"Refit Match Colors\"\nLUT_3D_SIZE 33\n");
    for (int node = 0; node < MATCH_NODES; node++) {
        const Quad at = match_node_colour(node);
        double shift[3];
        match_reference_shift(look_table(look, &valid), (double[]){at[0], at[1], at[2]}, shift);
        for (int c = 0; c < 3; c++) {
            text_write_fixed(&writer,
                             double_clamp(at[c] + valid.strength * shift[c], -LARGEST, LARGEST),
                             DECIMALS);
            text_write_char(&writer, c < 2 ? ' ' : '\n');
        }
    }
    return writer.length;
}
