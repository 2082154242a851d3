foreach name : ['measure', 'stored']
  core_tests += {'noise-' + name: files(name + '.c')}
endforeach

# libjpeg is the independent encoder.
test_jpeg = dependency('libjpeg', required: false, include_type: 'system')
if test_jpeg.found()
  foreach name : ['trace', 'constrain']
    test(
      'jpeg-' + name,
      executable(
        'jpeg-' + name,
        files('../jpeg/codec.c', '../jpeg' / name + '.c'),
        dependencies: [test_support, test_jpeg],
      ),
      suite: 'core',
      protocol: 'tap',
      env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
      timeout: 900,
    )
  endforeach
endif
