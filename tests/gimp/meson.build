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
    env: {
      'GEGL_PATH': ':'.join(gegl_path),
      'LC_ALL': 'C',
      'LSAN_OPTIONS': 'suppressions="@0@"'.format(meson.current_source_dir() / 'leaks.txt'),
    },
    suite: ['gimp', 'gegl', name],
    protocol: 'tap',
    timeout: 600,
  )
endforeach
