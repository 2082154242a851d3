foreach name : ['contract', 'fallback', 'figure2', 'formulas', 'subsample']
  core_tests += {'mls-' + name: files(name + '.c')}
endforeach
