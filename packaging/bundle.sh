# shellcheck shell=bash
# Builds what gets installed, apart from the build that is tested. Needs scripts/lib/setup.sh.

# shellcheck source=scripts/lib/setup.sh
. "$(dirname "${BASH_SOURCE[0]}")/../scripts/lib/setup.sh"

# build_to_ship FOLDER [MESON OPTION]...
build_to_ship() {
  local static=false
  # Only apt is known to have the static libraries.
  ! command -v apt-get >/dev/null || static=true
  # The older kind of search path also serves what those libraries need in turn.
  build_in "$1" --prefix=/usr -Dtests=disabled -Dgegl=enabled -Dstatic_numerics="$static" \
    -Dc_link_args="-Wl,--disable-new-dtags,-rpath,\$ORIGIN/lib" "${@:2}"
}

libraries_of() { ldd "$@" | sed -n 's/^[^/]* => \(\/.*\) (0x.*/\1/p' | sort -u; }

# carry_libraries PROGRAM [NAMES]: puts into lib/ beside it what it needs for its mathematics, and
# the libraries that match NAMES. GIMP does not bring the first, and a sandbox does not see the
# system's. What every GIMP brings is left out: an old copy would also be given to its libraries.
carry_libraries() {
  local direct library names="lapack|qhull|kissfft|(open|flexi)?blas${2:+|$2}"
  local brought='c|m|dl|pthread|resolv|gcc_s|stdc\+\+|gomp|z|bz2|zstd|ffi|brotli[a-z]*'
  mapfile -t direct < <(libraries_of "$1" | grep -E "/lib($names)[^/]*\$")
  [ ${#direct[@]} -gt 0 ] || return 0
  { printf '%s\n' "${direct[@]}" && libraries_of "${direct[@]}"; } |
    grep -vE "/lib($brought)\.so" | sort -u | while read -r library; do
    install -D -m 644 -t "$(dirname "$1")/lib" "$library"
  done
}

# make_bundle BUILD FOLDER: the files of the per-user archive.
make_bundle() {
  local from=$1 to=$2 catalogue
  rm -rf "$to"
  install -D -m 755 -t "$to" "$checkout/packaging/install"
  install -m 644 -t "$to" "$checkout"/{COPYING,COPYING.LESSER} \
    "$checkout"/packaging/{NOTICES,gimp.sh}
  install -D -s -t "$to/operations" "$from/plugin/operations/refit.so"
  carry_libraries "$to/operations/refit.so"
  if [ -f "$from/plugin/refit/refit" ]; then
    install -D -s -t "$to/plug-in" "$from/plugin/refit/refit"
    install -D -s -t "$to/command" "$from/plugin/batch/refit"
    carry_libraries "$to/plug-in/refit"
    # libjpeg is .so.62 on some systems and .so.8 on others. Its symbols have versions, so libtiff's
    # may be loaded beside ours.
    carry_libraries "$to/command/refit" 'cfitsio|jpeg\.so'
  fi
  for catalogue in "$from"/po/*/LC_MESSAGES/refit.mo; do
    install -D -m 644 "$catalogue" "$to/locale/${catalogue#"$from/po/"}"
  done
  GEGL_PATH=$to/operations gegl --list-all | sed -n 's/^refit://p' >"$to/filters"
  [ -s "$to/filters" ] || die "GEGL cannot load the operations that were built"
}
