python_with_tap = import('python').find_installation(
  'python3',
  modules: ['numpy', 'PIL', 'tap', 'tifffile'],
  required: get_option('tests'),
)
if not python_with_tap.found()
  subdir_done()
endif

foreach name : ['arguments', 'files', 'filters', 'formats', 'layers', 'mishaps']
  test(
    'batch-' + name,
    python_with_tap,
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: {'REFIT_BUILD': meson.project_build_root()},
    depends: [command, operations],
    protocol: 'tap',
    suite: 'batch',
    timeout: 600,
  )
endforeach
