# The file formats. They need neither GEGL nor GIMP, so they can be fuzzed alone.
file_libraries = []
foreach name, version : {'expat': '>= 2.4', 'glib-2.0': '>= 2.68', 'lcms2': [], 'libjpeg': [], 'libpng': '>= 1.6', 'libtiff-4': '>= 4.5', 'zlib': []}
  file_libraries += dependency(name, version: version, include_type: 'system')
endforeach
file_libraries += cc.find_library('m', required: false)
if get_option('static_numerics')
  file_libraries += static_cfitsio
else
  file_libraries += dependency('cfitsio', version: '>= 4', include_type: 'system')
endif

file_formats = declare_dependency(
  link_with: static_library(
    'refit-files',
    'carried.c',
    'change.c',
    'descriptions.c',
    'document.c',
    'embedded.c',
    'exif.c',
    'fits-header.c',
    'fits-pack.c',
    'fits-read.c',
    'fits-refresh.c',
    'fits-tile.c',
    'fits-unpack.c',
    'fits-write.c',
    'foreign.c',
    'geo.c',
    'heif.c',
    'ifd-read.c',
    'ifd-refresh.c',
    'ifd-write.c',
    'ifd.c',
    'jp2.c',
    'jpeg-extension.c',
    'jpeg-marker.c',
    'jpeg-open.c',
    'jpeg-pixels.c',
    'jpeg-write.c',
    'jxl.c',
    'layout.c',
    'metadata.c',
    'mpf.c',
    'photoshop.c',
    'png-read.c',
    'png-text.c',
    'png-write.c',
    'raster.c',
    'reshape.c',
    'stream.c',
    'tiff-client.c',
    'tiff-colour.c',
    'tiff-decode.c',
    'tiff-encode.c',
    'tiff-model.c',
    'tiff-open.c',
    'tiff-tags.c',
    'tiff-write.c',
    'trailer.c',
    'xml.c',
    'xmp-places.c',
    'xmp.c',
    include_directories: plugin_include,
    dependencies: file_libraries,
  ),
  include_directories: plugin_include,
  dependencies: file_libraries,
)
