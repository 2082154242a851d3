plugin_include = include_directories('.')
plug_in_dir = get_option('libdir') / 'gimp/3.0/plug-ins/refit'
operations_dir = get_option('libdir') / 'gegl-0.4'
# Neither GIMP nor GEGL looks under /usr/local, so a system-wide install goes where they do.
if get_option('prefix') in ['/usr', '/usr/local']
  operations_dir = gegl.get_variable('pluginsdir')
  if gimp.found()
    plug_in_dir = dependency('gimp-3.0').get_variable('gimplibdir') / 'plug-ins/refit'
  endif
endif

filter_sources = []
foreach name : ['descreen', 'enlarge', 'warp', 'match']
  subdir('filters' / name)
endforeach

# What the plug-in and the operations share. It knows GEGL, but not GIMP.
filters_static = static_library(
  'refit-filters',
  files(
    'adapter/analysis.c',
    'adapter/bridge.c',
    'adapter/geometry.c',
    'adapter/merge.c',
    'adapter/picture.c',
    'adapter/piece.c',
    'adapter/pipeline.c',
    'adapter/precision.c',
    'adapter/render.c',
    'adapter/traits.c',
    'filters/denoise.c',
    'filters/dtv.c',
    'filters/fill.c',
    'filters/filter.c',
    'filters/flatten.c',
    'filters/heal.c',
    'filters/list.c',
    'filters/missing.c',
    'filters/mls.c',
    'filters/noise-words.c',
    'filters/settings.c',
    'operations/frame.c',
    'platform.c',
  ),
  filter_sources,
  dependencies: [core, gegl],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
filters = declare_dependency(
  link_with: filters_static,
  include_directories: plugin_include,
  dependencies: [core, gegl, dependency('dl', required: false), dependency('intl')],
)

subdir('operations')
if not gimp.found()
  subdir_done()
endif

# What the plug-in and the refit command share. It needs no GTK.
libgimp = dependency('gimp-3.0', include_type: 'system')
applying = declare_dependency(
  link_with: static_library(
    'refit-applying',
    files(
      'procedures/apply.c',
      'procedures/drawable.c',
      'procedures/effect.c',
      'procedures/new-image.c',
      'procedures/shadow.c',
    ),
    dependencies: [filters, libgimp],
  ),
  dependencies: [filters, libgimp],
)

plug_in_sources = []
plug_in_dependencies = [applying, gimp]
subdir('interactive')
subdir('batch')
subdir('refit')
