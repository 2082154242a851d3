# These need GEGL and GLib alone.
gegl_path = [
  meson.project_build_root() / 'plugin/operations',
  gegl.get_variable('pluginsdir'),
]
foreach name : ['adapter', 'operations']
  test(
    name,
    executable('test-' + name, 'test-@0@.c'.format(name), 'support.c', dependencies: filters),
    depends: operations,
    env: {'GEGL_PATH': ':'.join(gegl_path), 'LC_ALL': 'C'},
    suite: ['gimp', 'gegl'],
    protocol: 'tap',
    timeout: 600,
  )
endforeach

if not gimp.found()
  subdir_done()
endif

# Each entry is one start of gimp-console.
foreach name, modules : {
  'procedures': ['test_procedures', 'test_denoise', 'test_fill', 'test_heal'],
  'images': ['test_images'],
  'effects': ['test_effects', 'test_docs'],
}
  test(
    name,
    find_program('python3'),
    args: [files('run.py'), meson.project_build_root(), modules],
    depends: [plug_in, operations, librefit],
    suite: 'gimp',
    protocol: 'tap',
    timeout: 1800,
  )
endforeach

subdir('batch')
