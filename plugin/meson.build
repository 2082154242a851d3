plugin_include = include_directories('.')
plug_in_folder = get_option('libdir') / 'gimp/3.0/plug-ins/refit'

# What the plug-in and the operations share. It knows GEGL, but not GIMP.
filters_static = static_library(
  'refit-filters',
  files(
    'adapter/analysis.c',
    'adapter/bridge.c',
    'adapter/merge.c',
    'adapter/picture.c',
    'adapter/piece.c',
    'adapter/pipeline.c',
    'adapter/render.c',
    'filters/dtv.c',
    'filters/filter.c',
    'filters/flatten.c',
    'filters/mls.c',
    'filters/settings.c',
    'operations/frame.c',
  ),
  dependencies: [core, gegl],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
filters = declare_dependency(
  link_with: filters_static,
  include_directories: plugin_include,
  dependencies: [core, gegl, dependency('dl')],
)

subdir('operations')
if not gimp.found()
  subdir_done()
endif

plug_in_sources = files(
  'procedures/apply.c',
  'procedures/drawable.c',
  'procedures/effect.c',
  'procedures/main.c',
  'procedures/procedure.c',
)
plug_in_dependencies = [filters, gimp]
plug_in_args = []
if import('fs').exists('interactive/meson.build')
  plug_in_args += '-DHAVE_INTERACTIVE'
  subdir('interactive')
endif
if import('fs').exists('batch/meson.build')
  subdir('batch')
endif
subdir('refit')
