subdir('jpeg')
subdir('noise')
