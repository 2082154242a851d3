operations_flags = ['-DLOCALE_FOLDER="@0@"'.format(get_option('prefix') / plug_in_dir / 'locale')]
operations_naming = {'name_prefix': ''}
if host_machine.system() == 'darwin'
  # GEGL takes no .so there.
  operations_naming += {'name_suffix': 'dylib'}
elif host_machine.system() == 'windows'
  # GEGL's OpenCL headers lead to one that clang calls deprecated.
  operations_flags += '-Wno-cpp'
endif

operations = shared_module(
  'refit',
  files('blocks.c', 'module.c', 'operation.c', 'properties.c'),
  kwargs: operations_naming,
  c_args: operations_flags,
  # The core's public functions must not meet those of another librefit in the same process.
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: filters,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: operations_dir,
)
