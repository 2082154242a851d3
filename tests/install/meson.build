if not python_with_tap.found()
  subdir_done()
endif

foreach name : ['meson', 'script']
  test(
    'install-' + name,
    python_with_tap,
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: {'REFIT_BUILD': meson.project_build_root()},
    depends: [command, operations, plug_in, librefit],
    protocol: 'tap',
    suite: 'install',
    timeout: 1800,
  )
endforeach
