probe = shared_module(
  'probe',
  'probe.c',
  previewer_sources,
  name_prefix: '',
  dependencies: [applying, ui_dep],
)

# Each starts GIMP once: without a window, or on a private screen in that locale.
foreach name, arguments : {
  'preview': ['none', 'test_preview', 'test_catalogues'],
  'dialog': ['C', 'test_dialog', 'test_filters', 'test_heal_dialog'],
  'german': ['de_DE', 'test_german'],
}
  test(
    name,
    find_program('python3'),
    args: [files('launch.py'), meson.project_build_root(), arguments],
    depends: [plug_in, operations, probe, catalogues],
    protocol: 'tap',
    suite: 'ui',
    timeout: 1200,
    priority: 1,
  )
endforeach
