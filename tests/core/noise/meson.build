foreach name : ['kinds', 'measure', 'stored']
  core_tests += {'noise-' + name: files(name + '.c')}
endforeach
