/* A look as a file in Adobe's Cube LUT format. It always spans 0 to 1, since programs disagree on
 * what another domain means. */
#include "filters/match/apply.h"
#include "filters/match/writer.h"

enum {
    DECIMALS = 6
};

/* By hand, since printf's decimal point follows the locale. */
static void write_number(LookWriter *writer, double value)
{
    long long digits = llround(fabs(value) * 1e6);
    if (value < 0 && digits > 0)
        look_write_char(writer, '-');
    char reversed[24];
    int count = 0;
    for (; digits > 0 || count <= DECIMALS; digits /= 10)
        reversed[count++] = (char)('0' + digits % 10);
    while (count-- > 0) {
        look_write_char(writer, reversed[count]);
        if (count == DECIMALS)
            look_write_char(writer, '.');
    }
}

size_t refit_look_to_cube(const RefitLook *look, const RefitMatchOptions *options, char *text,
                          size_t size)
{
    LookWriter writer = look_writer(text, size);
    Job silent = {0};
    RefitMatchOptions valid;
    if (!look || match_options_import(&silent, &valid, options) != REFIT_OK)
        return 0;

    _Static_assert(MATCH_SIDE == 33, "the header names the size");
    look_write(&writer, "TITLE \"Refit Match Colors\"\nLUT_3D_SIZE 33\n");
    for (int node = 0; node < MATCH_NODES; node++) {
        const MatchColour at = match_node_colour(node);
        double shift[3];
        match_reference_shift(look_table(look, &valid), (double[]){at[0], at[1], at[2]}, shift);
        for (int c = 0; c < 3; c++) {
            write_number(&writer, at[c] + valid.strength * shift[c]);
            look_write_char(&writer, c < 2 ? ' ' : '\n');
        }
    }
    return writer.length;
}
