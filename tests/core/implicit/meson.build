foreach name : ['contract', 'formulas', 'quality']
  core_tests += {'implicit-' + name: files(name + '.c', 'cloud.c')}
endforeach
