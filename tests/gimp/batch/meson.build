subdir('fuzz')

python_with_tap = import('python').find_installation(
  'python3',
  modules: ['astropy', 'numpy', 'osgeo', 'PIL', 'tap', 'tifffile'],
  required: get_option('tests'),
)
if not python_with_tap.found()
  subdir_done()
endif

foreach name : [
  'arguments',
  'damage',
  'files',
  'filters',
  'fits',
  'formats',
  'jpeg',
  'layers',
  'losses',
  'masks',
  'mishaps',
  'nodata',
  'png',
  'tiff',
]
  test(
    'batch-' + name,
    python_with_tap,
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: {'REFIT_BUILD': meson.project_build_root()},
    depends: [command, operations, files_replay],
    protocol: 'tap',
    suite: 'batch',
    timeout: 600,
  )
endforeach
