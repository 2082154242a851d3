cmocka = dependency('cmocka', required: get_option('tests'), include_type: 'system')
png = dependency('libpng', required: get_option('tests'), include_type: 'system')
if not cmocka.found() or not png.found()
  subdir_done()
endif

test_support = declare_dependency(
  link_whole: static_library(
    'test-support',
    files('support/contract.c', 'support/images.c'),
    dependencies: [core, cmocka, png],
  ),
  include_directories: include_directories('.'),
  dependencies: [core, cmocka, png],
  # Lets support/contract.c make each allocation fail.
  link_args: '-Wl,--wrap=posix_memalign',
)

# Each family adds its programs, as name: sources.
core_tests = {}
foreach family : ['mls', 'dtv', 'noise', 'fill', 'heal', 'denoise', 'points']
  subdir(family)
endforeach

core_test_settings = {
  'suite': 'core',
  'protocol': 'tap',
  'env': {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
  'timeout': 900,
}
foreach name, sources : core_tests
  test(name, executable(name, sources, dependencies: test_support), kwargs: core_test_settings)
endforeach

subdir('fuzz')
