# shellcheck shell=bash
# shellcheck disable=SC2154 # from cross.sh
# How each of Debian's source packages is built for Windows; see libraries.sh.

# ---- Linked in statically

# shellcheck disable=SC2034 # for the scripts that source this file
core_libraries=(lapack qhull kissfft zlib libpng1.6 libjpeg-turbo cmocka)

# compile_into NAME ARGUMENT...: makes libNAME.a of C files.
compile_into() {
  mkdir _objects
  (cd _objects && "$windows/tools/clang" -O2 -w -c "${@:2}")
  llvm-ar rcs "$prefix/lib/lib$1.a" _objects/*.o
}

# keep_notice NAME FILE: for a library that only the zip file for Windows has inside.
keep_notice() {
  mkdir -p "$prefix/share/notices"
  { printf '\n\n==== %s ====\n\n' "$1" && cat "${@:2}"; } >"$prefix/share/notices/$1"
}

inputs_of_lapack() { grep -rhoE 'LAPACKE_[a-z0-9_]+' "$checkout"/{core,tests/core} | sort -u; }

# Only the routines that Refit calls, and what they call: a twentieth of the whole.
make_lapack() {
  local name file wanted
  mapfile -t wanted < <(inputs_of_lapack)
  cp LAPACKE/include/lapacke_mangling{_with_flags.h.in,.h}
  cp LAPACKE/include/*.h "$prefix/include/"
  mkdir _objects
  "$triple-gfortran" -c SRC/la_constants.f90 SRC/la_xisnan.F90
  while [ ${#wanted[@]} -gt 0 ]; do
    for name in "${wanted[@]}"; do
      name=${name,,} name=${name%_}
      touch "_objects/$name.tried"
      [[ $name != lapacke_?et_nancheck ]] || name=lapacke_nancheck
      # xerbla is ours; see packaging/static.
      file=$(find LAPACKE/{src,utils} SRC BLAS/SRC INSTALL -maxdepth 1 -name "$name.[cfF]*" ! -name xerbla.f -print -quit)
      case $file in
      *.c) "$windows/tools/clang" -O2 -w -DADD_ -c "$file" -o "_objects/$name.o" ;;
      ?*) "$triple-gfortran" -O2 -frecursive -c "$file" -o "_objects/$name.o" ;;
      esac
    done
    mapfile -t wanted < <(llvm-nm -u -j _objects/*.o | grep -E '^(LAPACKE_\w+|[a-z0-9_]+_)$' | sort -u |
      while read -r name; do name=${name,,} && [ -f "_objects/${name%_}.tried" ] || echo "$name"; done)
  done
  "$windows/tools/clang" -O2 -c "$checkout/packaging/static/fortran-runtime.c" -o _objects/runtime.o
  llvm-ar rcs "$prefix/lib/liblapacke.a" _objects/*.o la_*.o
  describe lapacke 3 -llapacke
}

make_qhull() {
  compile_into qhull_r "$PWD"/src/libqhull_r/*.c
  install -D -m 644 -t "$prefix/include/libqhull_r" src/libqhull_r/*.h
  describe qhull_r 8 -lqhull_r
}

make_kissfft() {
  compile_into kissfft-float -Dkiss_fft_scalar=float "$PWD"/kiss_fft{,r,nd,ndr}.c
  install -D -m 644 -t "$prefix/include/kissfft" kiss_fft*.h
  describe kissfft-float 131 -lkissfft-float "-I$prefix/include/kissfft -Dkiss_fft_scalar=float"
}

make_zlib() {
  compile_into z "$PWD"/*.c
  cp zlib.h zconf.h "$prefix/include/"
  describe zlib 1.3 -lz
  keep_notice zlib LICENSE
}

make_libpng1_6() {
  cp scripts/pnglibconf.h.prebuilt pnglibconf.h
  rm pngtest.c
  compile_into png "$PWD"/png*.c
  cp png.h pngconf.h pnglibconf.h "$prefix/include/"
  describe libpng 1.6.39 '-lpng -lz'
  keep_notice libpng LICENSE
}

make_libjpeg_turbo() {
  with_cmake -DENABLE_SHARED=OFF -DWITH_TURBOJPEG=OFF -DWITH_SIMD=OFF
  keep_notice libjpeg-turbo LICENSE.md README.ijg
}

make_cmocka() {
  with_cmake -DWITH_EXAMPLES=OFF -DPICKY_DEVELOPER=OFF
}

make_tiff() {
  with_cmake -Dtiff-{tools,tests,contrib,docs}=OFF -Dcxx=OFF -DCMAKE_REQUIRE_FIND_PACKAGE_{JPEG,ZLIB}=ON
  describe libtiff-4 4.5 '-ltiff -ljpeg -lz'
  keep_notice libtiff LICENSE.md
}

make_lcms2() {
  compile_into lcms2 -I"$PWD/include" "$PWD"/src/*.c
  cp include/lcms2*.h "$prefix/include/"
  describe lcms2 2.14 -llcms2
  keep_notice lcms2 LICENSE
}

make_expat() {
  [ ! -d expat ] || cd expat || return
  with_cmake -DEXPAT_BUILD_{TOOLS,TESTS,EXAMPLES,DOCS}=OFF
  describe expat 2.5 -lexpat -DXML_STATIC
  keep_notice expat COPYING
}

# Without its drivers for the network, and without its wrappers for Fortran.
make_cfitsio() {
  rm f77_wrap?.c iter_*.c vmsieee.c windumpexts.c
  compile_into cfitsio "$PWD"/*.c
  cp fitsio.h longnam.h "$prefix/include/"
  describe cfitsio 4 '-lcfitsio -lz'
}

# ---- What GIMP brings along: for their headers and import libraries, and to run under Wine

# shellcheck disable=SC2034
gimp_libraries=(
  tiff lcms2 cfitsio libffi pcre2 gettext glib2.0 babl gegl expat freetype fontconfig pixman
  cairo fribidi harfbuzz pango1.0 gdk-pixbuf at-spi2-core libepoxy gtk+3.0 exiv2 gexiv2 gimp
)

make_libffi() {
  [ -f configure ] || autoreconf -i
  with_configure --disable-shared --disable-docs --disable-multi-os-directory
}

make_pcre2() {
  with_cmake -DCMAKE_BUILD_TYPE=None -DPCRE2_BUILD_{TESTS,PCRE2GREP}=OFF
  describe libpcre2-8 10.42 -lpcre2-8 -DPCRE2_STATIC
}

make_gettext() {
  touch gettext-runtime/config.h # Its makefile asks for it, and its sources do not.
  cd gettext-runtime/intl || return
  with_configure --disable-static LDFLAGS=-static-libgcc --enable-threads=windows
}

# The programs that generate code are the system's own.
use_own_tools() {
  sed -i -E 's,^(glib_\w+|gobject_query|gdbus_codegen|gdk_pixbuf_\w+)=\$\{bindir\},\1=/usr/bin,' \
    "$prefix"/lib/pkgconfig/*.pc
}

leave_out() {
  local folder
  for folder; do
    sed -i "/^ *subdir *('$folder')/d" meson.build
  done
}

make_glib2_0() {
  with_meson -Dtests=false -Dnls=enabled -Dglib_debug=disabled -Dxattr=false
  use_own_tools
}

make_babl() {
  leave_out tests tools bin
  with_meson -Dwith-docs=false -Denable-gir=false -Denable-vapi=false
}

# do_without NAME HEADERS [FLAG]: for a library that nothing calls in our tests. Its headers are the
# system's, and with the flag in `unlinked` its functions are left unresolved.
unlinked=-Wl,-Xlink=-force:unresolved
do_without() {
  [ -z "$2" ] || cp -R "/usr/include/$2" "$prefix/include/"
  describe "$1" 99 "${3:-}" "-I$prefix/include/$2"
}

make_gegl() {
  do_without json-glib-1.0 json-glib-1.0 "$unlinked"
  echo "Requires: gio-2.0" >>"$prefix/lib/pkgconfig/json-glib-1.0.pc"
  leave_out examples tests perf po docs
  # Or it compiles each operation three times.
  sed -i "s/^host_cpu_family = .*/host_cpu_family = 'plain'/" meson.build
  with_meson -Ddocs=false -Dintrospection=false
  do_without json-glib-1.0 json-glib-1.0
  rm "$prefix"/lib/gegl-0.4/*.json
}

make_freetype() {
  with_meson
}

make_fontconfig() {
  with_meson
}

make_pixman() {
  with_meson
}

make_cairo() {
  with_meson -D{glib,freetype,fontconfig,png,zlib}=enabled
}

make_fribidi() {
  with_meson -Ddocs=false -Dtests=false -Dbin=false
}

make_harfbuzz() {
  with_meson -D{glib,freetype,gdi,directwrite}=enabled
}

make_pango1_0() {
  with_meson -D{cairo,fontconfig,freetype}=enabled -Dbuild-{testsuite,examples}=false
}

make_gdk_pixbuf() {
  with_meson -D{tests,installed_tests,man,gio_sniffing}=false -Dpng=enabled -Dbuiltin_loaders=png
  use_own_tools
}

make_at_spi2_core() {
  do_without libxml-2.0 ''
  with_meson -Datk_only=true
}

make_libepoxy() {
  with_meson -Dtests=false
}

make_gtk_3_0() {
  leave_out po po-properties
  with_meson -D{introspection,demos,examples,tests}=false
}

make_exiv2() {
  with_cmake -DCMAKE_BUILD_TYPE=None -DEXIV2_BUILD_{SAMPLES,EXIV2_COMMAND}=OFF \
    -DEXIV2_ENABLE_{BROTLI,INIH,NLS}=OFF
}

make_gexiv2() {
  # Exiv2's own description leaves out what its static library needs; only 0.27 has the first.
  describe exiv2 "$(PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig pkg-config --modversion exiv2)" \
    "-lexiv2 $(find "$prefix/lib" -name libexiv2-xmp.a) -lexpat -lz -lpsapi -lws2_32 -lshell32"
  with_meson -D{introspection,vapi,python3,tools}=false
}

# Its libraries, gimp-console, and the plug-ins for PNG and PPM.
make_gimp() {
  local name plug_ins=$prefix/lib/gimp/3.0/plug-ins
  local libraries=(libgimp{base,color,config,math,module,widgets,})
  for name in gobject-introspection-1.0 librsvg-2.0 mypaint-brushes-1.0 bzip2 liblzma poppler-{glib,data}; do
    do_without "$name" ''
  done
  echo 'brushesdir=none' >>"$prefix/lib/pkgconfig/mypaint-brushes-1.0.pc"
  do_without libmypaint libmypaint "$unlinked"
  do_without appstream-glib libappstream-glib
  do_without libarchive ''
  cp /usr/include/archive{,_entry}.h "$prefix/include/"
  sed -i '/\sICON\s/d' build/windows/*.rc.in
  sed -i s/gegl:npd/gegl:nop/ app/sanity.c # Our GEGL is built without cairo.
  set_up_meson -Dcheck-update=no -Dlib{unwind,backtrace}=false
  ninja -C _build app/gimp-console-3.0.exe libgimp/libgimpui-3.0-0.dll \
    plug-ins/common/file-{png,pnm}.exe

  install -t "$prefix/bin" _build/{app/gimp-console-3.0.exe,libgimp*/*.dll}
  for name in _build/plug-ins/common/file-{png,pnm}.exe; do
    install -D -t "$plug_ins/$(basename "$name" .exe)" "$name"
  done
  install -D -t "$prefix/lib/gimp/3.0/environ" _build/data/environ/default.env
  install -D -t "$prefix/share/exports" libgimp*/*.def
  cp _build/libgimp*/*.dll.a "$prefix/lib/"
  for name in "${libraries[@]}"; do
    install -D -m 644 -t "$prefix/include/gimp-3.0/$name" "$name"/*.h
    find "_build/$name" -maxdepth 1 -name '*.h' -exec cp -t "$prefix/include/gimp-3.0/$name" {} +
  done
  cp _build/meson-private/gimp{,ui}-3.0.pc "$prefix/lib/pkgconfig/"
}
