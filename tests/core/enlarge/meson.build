foreach name : ['contract', 'groups', 'interpolants', 'quality']
  core_tests += {'enlarge-' + name: files(name + '.c', 'enlarging.c')}
endforeach
picture_tests += 'enlarge-quality'
scipy_tests += {'enlarge-scipy': files('against_scipy.py')}
