/* What a file's first bytes tell, where GIMP does not. */
#pragma once

#include "batch/formats.h"

/* By its first bytes, and failing that by `extension`. NULL if neither tells. */
const Format *format_of_file(const char *path, const char *extension);

Stack file_stack(const Format *format, const char *path);

/* For the formats of which GIMP loads a part without a word. */
bool file_is_cut_short(const Format *format, const char *path, long long size);

bool file_is_cmyk_jpeg(const char *path);
