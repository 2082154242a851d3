project(
  'refit',
  'c',
  version: '0.2.0',
  license: 'LGPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
# GCC 14 has all of C23 that is used, and is the newest that Debian has for other processors.
oldest = {'gcc': meson.is_cross_build() ? '14' : '16', 'clang': '19'}.get(cc.get_id(), '0')
if cc.version().version_compare('<' + oldest)
  error('@0@ @1@ is too old: set CC to version @2@ or later'.format(cc.get_id(), cc.version(), oldest))
endif
add_project_arguments(
  # The option c_std takes c23 only from Meson 1.4 on, and Debian 12 has 1.0.
  '-std=c23',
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
