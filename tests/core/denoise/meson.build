foreach name : ['contract', 'impulses', 'quality']
  core_tests += {'denoise-' + name: files(name + '.c')}
endforeach
