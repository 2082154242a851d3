# GIMP loads a plug-in only from a folder of the same name.
plug_in = executable(
  'refit',
  'main.c',
  'procedure.c',
  plug_in_sources,
  win_subsystem: 'windows',
  dependencies: plug_in_dependencies,
  install: true,
  install_dir: plug_in_dir,
)
