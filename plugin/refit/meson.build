# GIMP loads a plug-in only from a folder of the same name.
plug_in = executable(
  'refit',
  plug_in_sources,
  dependencies: plug_in_dependencies,
  install: true,
  install_dir: plug_in_dir,
)
