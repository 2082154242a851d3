foreach name : ['contract', 'groups', 'interpolants', 'quality']
  core_tests += {'enlarge-' + name: files(name + '.c', 'enlarging.c')}
endforeach
picture_tests += 'enlarge-quality'

# Points has looked for Python, unless the shared library cannot be loaded into it.
if is_variable('python') and python.found()
  if run_command(python, '-c', 'import scipy, tap', check: false).returncode() == 0
    test(
      'enlarge-scipy',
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
endif
