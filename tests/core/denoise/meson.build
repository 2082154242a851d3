foreach name : ['alpha', 'contract', 'first', 'impulses', 'quality']
  core_tests += {'denoise-' + name: files(name + '.c')}
endforeach
