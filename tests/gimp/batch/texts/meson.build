# As an archive, so that the linker takes what the parser needs, and no main().
parsing = declare_dependency(
  link_with: static_library('command-parts', objects: command.extract_all_objects(recursive: false)),
  include_directories: include_directories('..'),
  dependencies: [applying, file_formats],
)
texts_replay = executable('fuzz-replay', '../fuzz/replay.c', 'target.c', dependencies: parsing)

if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer', 'target.c', dependencies: parsing, link_args: '-fsanitize=fuzzer')
endif
