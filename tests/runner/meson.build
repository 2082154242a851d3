python = import('python').find_installation(
  'python3',
  modules: ['astropy', 'gi', 'numpy', 'osgeo', 'PIL', 'tap', 'tifffile'],
  required: get_option('tests'),
)
if not python.found()
  message('The tests in Python are left out; -Dtests=enabled says why.')
  subdir_done()
endif

warmed = custom_target(output: 'warmed', command: [python, '-B', files('warm.py'), '@OUTPUT@'])
under_test = [librefit, operations, plug_in, command, catalogues, probe, warmed]
under_test += [files_replay, texts_replay, carried_table]
alias_target('under-test', under_test)

runner = files('main.py')
groups = run_command(python, '-B', files('groups.py'), check: true).stdout().strip().split('\n')
priority = groups.length()
foreach line : groups
  group = line.split()
  test(
    group[0],
    python,
    args: [runner, meson.project_build_root(), group[0]],
    suite: group[1],
    depends: under_test,
    protocol: 'tap',
    priority: priority,
    timeout: 1800,
  )
  priority += -1
endforeach

# Here, since warm.py makes the locale with a decimal comma.
if is_variable('core_programs')
  test(
    'base-text-german',
    core_programs['base-text'],
    args: 'de_DE.UTF-8',
    depends: warmed,
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP', 'LOCPATH': warmed.full_path()},
    suite: 'core',
    protocol: 'tap',
  )
endif
