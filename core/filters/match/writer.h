/* Writes text as snprintf does: what has no room is only counted. */
#pragma once

#include <stddef.h>

typedef struct {
    char *text;
    size_t size, length;
} LookWriter;

static inline void look_write_char(LookWriter *writer, char character)
{
    if (writer->text && writer->length + 1 < writer->size) {
        writer->text[writer->length] = character;
        writer->text[writer->length + 1] = '\0';
    }
    writer->length++;
}

static inline void look_write(LookWriter *writer, const char *text)
{
    while (*text)
        look_write_char(writer, *text++);
}

static inline LookWriter look_writer(char *text, size_t size)
{
    if (text && size > 0)
        *text = '\0';
    return (LookWriter){text, size, 0};
}
