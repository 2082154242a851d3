/* Debian's static Qhull is compiled for executables: it expects the standard streams to be
 * variables of the same file, which in a shared module they are not. The linker's --wrap points it
 * at these copies. */
#include <stdio.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the names
extern FILE *__real_stdin, *__real_stdout, *__real_stderr;
FILE *__wrap_stdin, *__wrap_stdout, *__wrap_stderr;
// NOLINTEND(bugprone-reserved-identifier)

__attribute__((constructor)) static void copy_streams(void)
{
    __wrap_stdin = __real_stdin;
    __wrap_stdout = __real_stdout;
    __wrap_stderr = __real_stderr;
}
