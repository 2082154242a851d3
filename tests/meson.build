if get_option('tests').disabled()
  subdir_done()
endif

subdir('core')
subdir('bench')
if gegl.found()
  subdir('gimp')
endif
if gimp.found()
  subdir('ui')
  if import('fs').exists('install/meson.build')
    subdir('install')
  endif
endif
