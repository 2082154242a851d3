/* Prints the table of what files carry, as docs/formats.md shows it. */
#include <stdio.h>

#include "batch/files/carried.h"

static void print_row(const CarriedRow *row)
{
    static const char *const classes[] = {"picture", "places", "derived"};
    static const char *const fates[] = {"stay", "follow", "hold", "drop", "warn", "lose"};
    static const char *const carriers[CARRIER_COUNT] = {
        [CARRIER_TAG] = "tag",        [CARRIER_XMP] = "XMP", [CARRIER_PHOTOSHOP] = "Photoshop",
        [CARRIER_JPEG] = "JPEG",      [CARRIER_PNG] = "PNG", [CARRIER_FITS] = "FITS",
        [CARRIER_SIDECAR] = "sidecar"};
    printf("| %s | %s | %s | %s | %s | %s | %s", row->name, classes[row->kind], fates[row->values],
           fates[row->turned], fates[row->resized], fates[row->warped],
           row->parts ? row->parts : "");
    const char *separator = row->parts ? "; " : "";
    for (CarriedIn carrier = 0; carrier < CARRIER_COUNT; carrier++) {
        if (row->members[carrier] && carriers[carrier]) {
            printf("%s%s `%s`", separator, carriers[carrier], row->members[carrier]);
            separator = "; ";
        }
    }
    puts(" |");
}

int main(void)
{
    puts("| what | class | values | turned | resized | warped | where |");
    puts("|---|---|---|---|---|---|---|");
    for (Carried thing = CARRIED_NONE + 1; thing < CARRIED_COUNT; thing++)
        print_row(&carried_table[thing]);
    return 0;
}
