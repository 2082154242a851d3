probe = shared_module(
  'probe',
  'probe.c',
  previewer_sources,
  name_prefix: '',
  dependencies: [applying, ui_dep],
)
