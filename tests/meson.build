if get_option('tests').disabled()
  subdir_done()
endif

subdir('core')
subdir('bench')
if gegl.found()
  subdir('gimp')
endif
if gimp.found()
  subdir('gimp/batch')
  subdir('gimp/batch/texts')
  subdir('ui')
  # For tests/install/windows, which compiles it again; here the linters learn its flags.
  executable('caller', 'install/caller.c', dependencies: libgimp)
  subdir('runner')
endif
