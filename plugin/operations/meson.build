operations = shared_module(
  'refit',
  files('blocks.c', 'module.c', 'operation.c', 'properties.c'),
  name_prefix: '',
  c_args: '-DLOCALE_FOLDER="@0@"'.format(get_option('prefix') / plug_in_dir / 'locale'),
  link_args: [
    # The core's public functions must not meet those of another librefit in the same process.
    '-Wl,--exclude-libs,ALL',
    # GEGL unloads a module after asking for its types, and would load LAPACK twice.
    '-Wl,-z,nodelete',
  ],
  dependencies: filters,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: operations_dir,
)
