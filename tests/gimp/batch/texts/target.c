/* One input is a text, as a user, a script or a stored effect gives it. Every parser gets it. */
#include "fuzz/target.h"

#include <string.h>

#include "batch/request.h"
#include "operations/frame.h"

#define PROMISE(condition) g_assert_true(condition)
/* The command's parser is slow, so a text is the value of one parameter in so many. */
#define ARGUMENT_TURNS 16

/* A message may quote the text, but must not cut it inside a character. */
static void check_message(const char *message, const char *text)
{
    PROMISE(*message != '\0');
    PROMISE(g_utf8_validate(message, -1, nullptr) || !g_utf8_validate(text, -1, nullptr));
}

static void give_to_command(char **words, const char *text)
{
    g_auto(Request) request = {};
    g_autoptr(GError) error = nullptr;
    const bool taken = request_parse(&request, words, &error);
    PROMISE(taken == !error);
    if (error)
        check_message(error->message, text);
}

static void give_to_parameter(const Parameter *parameter, const char *text)
{
    g_autofree char *fault =
        parameter_is_text(parameter) ? parameter_fault(parameter, text) : nullptr;
    if (fault)
        check_message(fault, text);
}

static void give_as_argument(const Filter *filter, const Parameter *parameter, const char *text)
{
    g_autofree char *name = g_strdup(filter->name);
    g_autofree char *argument = g_strconcat(parameter->name, "=", text, nullptr);
    give_to_command((char *[]){name, argument, nullptr}, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *given, size_t size)
{
    g_autofree char *padded = g_strndup(size ? (const char *)given : "", size);
    /* Exactly as long as it must be, so that a sanitizer sees a step beyond its end. */
    g_autofree char *text = g_strdup(padded);
    guint turn = g_str_hash(text);
    for (const Filter *const *filter = filters; *filter; filter++)
        for (const Parameter *const *each = (*filter)->parameters; *each; each++) {
            give_to_parameter(*each, text);
            if (turn++ % ARGUMENT_TURNS == 0)
                give_as_argument(*filter, *each, text);
        }

    const GeglRectangle input = {-3, 5, 64, 48};
    Picture picture = {.bounds = input};
    frame_place(text, &picture);
    PROMISE(gegl_rectangle_is_empty(&picture.bounds) ||
            gegl_rectangle_contains(&input, &picture.bounds));

    /* A word on each line. */
    g_auto(GStrv) words = g_strsplit(text, "\n", 0);
    give_to_command(words, text);
    return 0;
}
