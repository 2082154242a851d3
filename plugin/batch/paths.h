#pragma once

#include <stdbool.h>

/* The absolute path, free of symbolic links, of a name that the user typed. It need not exist.
 *
 * Where the command runs inside another system's root, REFIT_HOST_ROOT names the folder at which
 * the user's own "/" is seen, and names and links are followed in there. */
char *path_resolve(const char *typed);

bool path_is_folder(const char *typed);

/* Removes a folder of our own with all in it, following no link. */
void path_remove_tree(const char *folder);
