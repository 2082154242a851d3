# LAPACKE, LAPACK, BLAS and Qhull from static archives, for machines that have none of them.

# Debian's plain names may lead to OpenBLAS, which is large and starts threads of its own.
multiarch = '/usr/lib' / run_command(cc.cmd_array(), '-print-multiarch', check: true).stdout().strip()
archives = []
archive_names = []
foreach name : ['lapacke', 'lapack', 'blas', 'qhullstatic_r']
  archives += cc.find_library(name, static: true, dirs: [multiarch / name, multiarch])
  archive_names += 'lib@0@.a'.format(name)
endforeach

static_numerics = declare_dependency(
  link_with: static_library(
    'numerics-support',
    files('fortran-runtime.c', 'streams.c'),
    gnu_symbol_visibility: 'hidden',
  ),
  link_args: [
    '-Wl,--wrap=stdin,--wrap=stdout,--wrap=stderr',
    # Takes ours before LAPACK's own can be.
    '-Wl,--undefined=xerbla_',
    # GEGL may have another BLAS in the same process.
    '-Wl,--exclude-libs=' + ':'.join(archive_names),
  ],
  dependencies: archives,
)

# For the command alone.
cfitsio_archive = cc.find_library('cfitsio', static: true, dirs: multiarch, required: get_option('gimp'))
static_cfitsio = declare_dependency(
  link_whole: static_library('cfitsio-offline', 'cfitsio-offline.c', gnu_symbol_visibility: 'hidden'),
  link_args: '-Wl,--exclude-libs=libcfitsio.a',
  dependencies: [cfitsio_archive, dependency('threads')],
)
