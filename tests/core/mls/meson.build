foreach name : ['contract', 'fallback', 'figure2', 'formulas', 'gradient', 'subsample']
  core_tests += {'mls-' + name: files(name + '.c')}
endforeach
