foreach name : ['contract', 'finding', 'removing']
  core_tests += {'descreen-' + name: files(name + '.c', 'printing.c')}
endforeach
picture_tests += ['descreen-finding', 'descreen-removing']
