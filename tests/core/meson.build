cmocka = dependency('cmocka', required: get_option('tests'), include_type: 'system')
png = dependency('libpng', required: get_option('tests'), include_type: 'system')
jpeg = dependency('libjpeg', required: get_option('tests'), include_type: 'system')
# Apple's linker cannot wrap a function.
wrapping = get_option('tests').require(
  cc.has_link_argument('-Wl,--wrap=system_allocate'),
  error_message: 'the tests need a linker with --wrap',
)
if not wrapping.allowed() or not cmocka.found() or not png.found() or not jpeg.found()
  message('The tests of the core are left out; -Dtests=enabled says why.')
  subdir_done()
endif

test_support = declare_dependency(
  link_whole: static_library(
    'test-support',
    files('support/cases.c', 'support/contract.c', 'support/images.c'),
    c_args: '-DPHOTOGRAPH_FOLDER="@0@"'.format(meson.current_source_dir() / 'photographs'),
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
# These judge whole pictures, which tells nothing new on another system.
picture_tests = ['denoise-quality', 'fill-quality', 'heal-quality', 'jpeg-restore', 'noise-kinds']
foreach family : [
  'base',
  'numeric',
  'image',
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
  'photographs',
  'scale',
  'released',
]
  subdir(family)
endforeach

core_test_settings = {
  'suite': 'core',
  'protocol': 'tap',
  'depends': librefit,
  'timeout': 900,
}
core_test_variables = {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}
subdir('subsets')
core_programs = {}
foreach name, sources : core_tests
  program = executable(name, sources, dependencies: test_support)
  core_programs += {name: program}
  if name in chosen_cases
    variables = core_test_variables + {'REFIT_CASES': chosen_cases[name]}
    test(name, program, env: variables, kwargs: core_test_settings)
  endif
endforeach

if not few_cases
  subdir('fuzz')
endif

if not loadable
  subdir_done()
endif
python = import('python').find_installation(
  'python3',
  modules: ['scipy', 'tap'],
  required: get_option('tests'),
)
if not python.found()
  message('The tests against SciPy are left out; -Dtests=enabled says why.')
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
