names = [
  'contract',
  'delaunay',
  'fill',
  'gradient',
  'graph-dtv',
  'multilevel',
  'rbf',
  'settings',
  'tree',
  'weighted',
]
foreach name : names
  core_tests += {'points-' + name: files(name + '.c', 'samples.c')}
endforeach

scipy_tests += {'points-scipy': files('against_scipy.py')}

if not loadable
  subdir_done()
endif

test(
  'points-example',
  find_program('example.sh'),
  args: [
    find_program('meson').full_path(),
    meson.project_build_root(),
    meson.project_source_root(),
    cc.cmd_array(),
  ],
  depends: librefit,
  suite: 'example',
  timeout: 600,
)
