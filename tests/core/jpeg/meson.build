# libjpeg is the independent encoder.
foreach name : ['trace', 'constrain', 'restore']
  core_tests += {'jpeg-' + name: files('codec.c', name + '.c')}
endforeach
