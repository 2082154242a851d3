core_include = include_directories('.')
if get_option('static_numerics')
  core_libraries = [static_numerics]
else
  core_libraries = [
    dependency('lapacke', include_type: 'system'),
    dependency('qhull_r', include_type: 'system'),
  ]
endif
core_libraries += [cc.find_library('m', required: false), dependency('threads')]

core_sources = []
# Templates that are compiled once for each instruction set; see simd/vector.h.
kernel_sources = []
foreach floor : ['base', 'numeric', 'image', 'points', 'measure', 'filters']
  subdir(floor)
endforeach

instruction_sets = {'base': []}
if host_machine.cpu_family() == 'x86_64'
  avx2 = ['-mavx2', '-mfma']
  avx512 = avx2 + ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw']
  if cc.get_id() == 'gcc' and get_option('b_sanitize').contains('address')
    # GCC 14 stores 64-byte vectors as aligned on the sanitizer's fake stack, where they are not.
    avx512 += '--param=asan-use-after-return=0'
  endif
  if cc.get_id() == 'gcc' and host_machine.system() == 'windows'
    error('GCC for Windows does not align its stack for AVX: build with clang (MSYS2: CLANG64)')
  endif
  instruction_sets += {'avx2': avx2, 'avx512': avx512}
endif

# Without the second, GCC undoes the interleaving of independent chains. Without the third it splits
# short loops at a variable index, and then cannot unroll them.
kernel_flags = cc.get_supported_arguments('-Wno-psabi', '-fno-tree-ter', '-fno-split-loops')
if get_option('b_sanitize') != 'none'
  kernel_flags += '-DKERNEL_COMPACT'
endif
kernels = []
foreach name, flags : instruction_sets
  kernels += static_library(
    'kernels-' + name,
    kernel_sources,
    c_args: [flags, kernel_flags, '-DKERNEL_ISA=' + name],
    include_directories: core_include,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

# The plug-in and the operations carry the core inside, so that each is one file.
core_static = static_library(
  'refit-core',
  core_sources,
  link_whole: kernels,
  c_args: host_machine.system() == 'windows' ? '-DREFIT_BUILDING' : [],
  include_directories: core_include,
  dependencies: core_libraries,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
core = declare_dependency(
  link_with: core_static,
  include_directories: core_include,
  dependencies: core_libraries,
)

librefit = shared_library(
  'refit',
  link_whole: core_static,
  dependencies: core_libraries,
  version: meson.project_version(),
  install: true,
)
install_headers('refit.h')
import('pkgconfig').generate(
  name: 'refit',
  description: 'Image restoration and scattered data by local fits',
  libraries: ['-L${libdir}', '-lrefit'],
)
