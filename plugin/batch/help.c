#include "batch/help.h"

#include <stdio.h>

#include "batch/formats.h"
#include "batch/values.h"

#define LINE_WIDTH 79

static const char usage[] =
    "Usage: refit FILTER [ARGUMENT=VALUE]... [OPTION]... INPUT OUTPUT\n"
    "       refit FILTER [ARGUMENT=VALUE]... [OPTION]... INPUT... FOLDER\n"
    "       refit FILTER [ARGUMENT=VALUE]... [OPTION]... --in-place INPUT...\n"
    "\n"
    "Restores an image, or every image in a folder. For example:\n"
    "  refit mls sigma=2 m=0.1 photo.jpg out.png\n"
    "\n"
    "Options:\n"
    "  --format=EXT     Write the files in FOLDER in this format\n"
    "  --quality=N      1 to 100. Without it JPEG, AVIF and HEIC get 95, and WebP\n"
    "                   and JPEG XL are lossless\n"
    "  --mask=FILE      Change only what is white in this image; for fill and heal,\n"
    "                   that is what is missing\n"
    "  --invert-mask    Change what is black in the mask instead\n"
    "  --source=FILE    For heal: take only from what is white in this image\n"
    "  --nodata=VALUE   Take this value as missing, as with 0 in a depth map\n"
    "  --recursive      Also take the folders within a folder\n"
    "  --keep-dates     Give each output the modification time of its input\n"
    "  --in-place       Replace the input, which is otherwise never touched\n"
    "  --skip-existing  Leave outputs that exist, which are otherwise replaced\n"
    "  --quiet          Show only errors\n"
    "  --verbose        Also show what GIMP prints\n"
    "  --help           Show this help; after FILTER, for that filter alone\n"
    "  --version        Show the version\n"
    "  --               Take all that follows as names of files\n"
    "\n";

static void print_wrapped(int indent, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 0);
    long column = 0;
    for (char **word = words; *word; word++) {
        const long length = g_utf8_strlen(*word, -1);
        if (column && column + 1 + length > LINE_WIDTH) {
            putchar('\n');
            column = 0;
        }
        const int gap = column ? 1 : indent;
        printf("%*s%s", gap, "", *word);
        column += gap + length;
    }
    putchar('\n');
}

static char *heading(const Parameter *parameter)
{
    if (parameter->kind == PARAMETER_PICTURE || parameter->kind == PARAMETER_EXPORT)
        return g_strdup_printf("--%s=FILE", parameter->name);
    if (parameter->kind == PARAMETER_TEXT)
        return g_strdup_printf("%s=  (a text)", parameter->name);
    g_autofree char *initial = value_text(parameter, parameter->initial);
    g_autofree char *allowed = values_allowed(parameter);
    return g_strdup_printf("%s=%s  (%s)", parameter->name, initial, allowed);
}

static void print_filter(const Filter *filter)
{
    printf("\n%s: %s\n", filter->name, filter->summary);
    for (const Parameter *const *each = filter->parameters; *each; each++) {
        /* A channel is --source. */
        if ((*each)->kind == PARAMETER_CHANNEL || (*each)->operation_only)
            continue;
        g_autofree char *head = heading(*each);
        print_wrapped(2, head);
        print_wrapped(6, (*each)->help);
    }
}

void help_print(const Filter *only)
{
    g_autofree char *extensions = writable_extensions();
    g_autofree char *outputs =
        g_strdup_printf("The extension of OUTPUT chooses its format: %s.", extensions);
    fputs(usage, stdout);
    print_wrapped(0, outputs);
    puts("\nFilters, and their arguments with the defaults:");
    for (const Filter *const *filter = filters; *filter; filter++)
        if (!only || *filter == only)
            print_filter(*filter);
}
