cmocka = dependency('cmocka', required: get_option('tests'), include_type: 'system')
png = dependency('libpng', required: get_option('tests'), include_type: 'system')
jpeg = dependency('libjpeg', required: get_option('tests'), include_type: 'system')
# Apple's linker cannot wrap a function.
can_wrap = cc.has_link_argument('-Wl,--wrap=system_allocate')
if not can_wrap or not cmocka.found() or not png.found() or not jpeg.found()
  subdir_done()
endif

test_support = declare_dependency(
  link_whole: static_library(
    'test-support',
    files('support/contract.c', 'support/images.c'),
    dependencies: [core, cmocka, png],
  ),
  include_directories: include_directories('.'),
  dependencies: [core, cmocka, png, jpeg],
  # Lets support/contract.c make each allocation fail.
  link_args: '-Wl,--wrap=system_allocate',
)

# Each family adds its programs, as name: sources.
core_tests = {}
scipy_tests = {}
# Whether the shared library can go into programs that are not built here.
loadable = not meson.is_cross_build() and get_option('b_sanitize') == 'none'
# These judge whole pictures, which takes an emulator many minutes each. Other tests hold every
# instruction set's kernels to the reference.
picture_tests = ['heal-quality', 'jpeg-restore', 'noise-kinds']
foreach family : [
  'mls',
  'dtv',
  'jpeg',
  'noise',
  'fill',
  'heal',
  'denoise',
  'points',
  'implicit',
  'descreen',
  'enlarge',
  'warp',
  'match',
]
  subdir(family)
endforeach

core_test_settings = {
  'suite': 'core',
  'protocol': 'tap',
  'env': {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
  'timeout': 900,
}
emulated = host_machine.cpu_family() != build_machine.cpu_family()
foreach name, sources : core_tests
  program = executable(name, sources, dependencies: test_support)
  if not (emulated and name in picture_tests)
    test(name, program, kwargs: core_test_settings)
  endif
endforeach

subdir('fuzz')

python = find_program('python3', required: get_option('tests'))
if not loadable or not python.found()
  subdir_done()
elif run_command(python, '-c', 'import scipy, tap', check: false).returncode() != 0
  subdir_done()
endif
foreach name, script : scipy_tests
  test(
    name,
    python,
    args: script,
    depends: librefit,
    env: {
      'PYTHONPATH': meson.project_source_root() / 'tests/bench',
      'REFIT_BUILD': meson.project_build_root(),
    },
    suite: 'scipy',
    protocol: 'tap',
    timeout: 600,
  )
endforeach
