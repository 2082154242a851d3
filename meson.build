project(
  'refit',
  'c',
  version: '0.2.0',
  license: 'LGPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  # Fused multiply-adds are spelled out, so that every tiling rounds alike.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wvla',
  language: 'c',
)

if get_option('static_numerics')
  subdir('packaging/static')
endif
subdir('core')

gegl = dependency('gegl-0.4', required: get_option('gegl'), include_type: 'system')
gimp = dependency('gimpui-3.0', required: get_option('gimp'), include_type: 'system')
if gimp.found()
  subdir('ui')
endif
if gegl.found()
  subdir('plugin')
  subdir('po')
endif

subdir('tests')
