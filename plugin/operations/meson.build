operations = shared_module(
  'refit',
  files('blocks.c', 'module.c', 'operation.c', 'properties.c'),
  name_prefix: '',
  # GEGL takes no .so there.
  name_suffix: host_machine.system() == 'darwin' ? 'dylib' : [],
  c_args: '-DLOCALE_FOLDER="@0@"'.format(get_option('prefix') / plug_in_dir / 'locale'),
  # The core's public functions must not meet those of another librefit in the same process.
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: filters,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: operations_dir,
)
