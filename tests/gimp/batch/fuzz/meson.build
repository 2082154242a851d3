files_replay = executable('fuzz-replay', 'replay.c', 'target.c', dependencies: file_formats)

if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer', 'target.c', dependencies: file_formats, link_args: '-fsanitize=fuzzer')
endif
