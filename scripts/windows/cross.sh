# shellcheck shell=bash
# Cross-compiling for 64-bit Windows, with the C runtime of GIMP's own build (UCRT). Needs
# scripts/lib/setup.sh.

# shellcheck disable=SC2154 # from setup.sh
windows=$cache/windows
prefix=$windows/prefix
triple=x86_64-w64-mingw32ucrt
runtime=$(dirname "$("$triple-gcc" -print-libgcc-file-name 2>/dev/null)")

export WINEPREFIX=$windows/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='

# With clang, as MinGW's GCC spills AVX registers to a stack that is not aligned for them.
write_toolchain() {
  local name flags
  mkdir -p "$windows/tools" "$prefix"/{bin,include,lib/pkgconfig}
  # Found before their import libraries: GIMP has none of these DLLs.
  ln -sf "/usr/$triple"/lib/lib{,win}pthread.a "$prefix/lib/"
  # Our own builds of GIMP's libraries need these.
  ln -sf "$runtime"/lib{stdc++-6,gcc_s_seh-1}.dll "/usr/$triple/lib/libwinpthread-1.dll" "$prefix/bin/"
  flags=(--target=x86_64-w64-mingw32 --sysroot="/usr/$triple" -fuse-ld=lld -Qunused-arguments
    -idirafter "$prefix/include" -L"$prefix/lib" -L"$runtime" -static-libgcc -lwinpthread)
  for name in clang clang++; do
    [ "$name" = clang ] ||
      flags+=(-static-libstdc++ -isystem"$runtime"/include/c++{,"/$triple",/backward})
    printf '#!/bin/sh\nexec %s%s "$@"\n' "$name" "$(printf " '%s'" "${flags[@]}")" \
      >"$windows/tools/$name.new"
    chmod +x "$windows/tools/$name.new"
    mv "$windows/tools/$name"{.new,}
  done
  cat >"$windows/cross.ini.new" <<INI
[binaries]
c = '$windows/tools/clang'
cpp = '$windows/tools/clang++'
ar = 'llvm-ar'
strip = 'llvm-strip'
windres = '$triple-windres'
pkg-config = 'pkg-config'
exe_wrapper = 'wine'

[properties]
pkg_config_libdir = '$prefix/lib/pkgconfig'

[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
INI
  # Meson configures again whenever the file is newer.
  cmp -s "$windows"/cross.ini{.new,} || mv "$windows"/cross.ini{.new,}
}

start_wine() {
  [ -d "$WINEPREFIX/drive_c" ] || { say "setting Wine up" && wineboot --init >/dev/null 2>&1; }
}

# Until this script ends, as each program would otherwise wait for Wine to start.
keep_wine() {
  start_wine
  wineserver --persistent 2>/dev/null || return 0 # Another script keeps it.
  trap 'wineserver --kill' EXIT
  wineboot >/dev/null 2>&1
}
