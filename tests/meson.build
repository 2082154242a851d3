if get_option('tests').disabled()
  subdir_done()
endif

subdir('core')
subdir('bench')
if gegl.found()
  subdir('gimp')
endif
if gimp.found()
  subdir('gimp/batch/fuzz')
  subdir('ui')
  subdir('runner')
endif
