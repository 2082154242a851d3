fuzz_target = files(
  'decode.c',
  'descreen.c',
  'geometry.c',
  'match.c',
  'pictures.c',
  'pixels.c',
  'points.c',
  'target.c',
)

# The inputs that once broke something, and seeded random ones.
test(
  'fuzz-replay',
  executable('fuzz-replay', fuzz_target, 'replay.c', dependencies: test_support),
  args: meson.current_source_dir() / 'found',
  env: core_test_variables,
  kwargs: core_test_settings,
)

if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable(
    'fuzzer',
    fuzz_target,
    include_directories: include_directories('..'),
    dependencies: core,
    link_args: '-fsanitize=fuzzer',
  )
endif
