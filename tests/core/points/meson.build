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

# These load the shared library into programs that are not built here.
if meson.is_cross_build() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

python = find_program('python3', required: get_option('tests'))
if python.found() and run_command(python, '-c', 'import scipy, tap', check: false).returncode() == 0
  test(
    'points-scipy',
    python,
    args: files('against_scipy.py'),
    depends: librefit,
    env: {
      'PYTHONPATH': meson.project_source_root() / 'tests/bench',
      'REFIT_BUILD': meson.project_build_root(),
    },
    suite: 'scipy',
    protocol: 'tap',
    timeout: 600,
  )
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
