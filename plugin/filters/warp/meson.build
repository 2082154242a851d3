filter_sources += files('pin-handles.c', 'pins.c', 'warp.c')
