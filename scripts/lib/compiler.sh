# shellcheck shell=bash
# Finding GCC 16, which neither Debian 12 nor the Debian 13 root has among its packages.

gcc_needed=16

# Prints the path of a GCC that is new enough. In a root, that may be the host's.
find_gcc() {
  local name path version
  for name in gcc "gcc-$gcc_needed" ${REFIT_HOST_GCC:+"/run/host$REFIT_HOST_GCC"}; do
    path=$(command -v "$name") || continue
    version=$("$path" -dumpversion 2>/dev/null) || continue
    if [ "${version%%.*}" -ge "$gcc_needed" ]; then
      echo "$path"
      return
    fi
  done
  return 1
}

# Before a root is entered, where the host's search path is lost.
remember_host_gcc() {
  local path
  ! path=$(find_gcc) || export REFIT_HOST_GCC=${REFIT_HOST_GCC:-$(realpath "$path")}
}

# Sets CC, unless the caller has.
choose_compiler() {
  [ -z "${CC:-}" ] || return 0
  if ! find_gcc >/dev/null && apt-cache show "gcc-$gcc_needed" >/dev/null 2>&1; then
    install_packages "gcc-$gcc_needed"
  fi
  CC=$(find_gcc) ||
    die "the build needs GCC $gcc_needed: put it on the PATH, or name it or clang 19 in CC"
  export CC
}

# sanitizer_link_flag FOLDER: prints the flag with which programs load the sanitizers' libraries of
# CC, and not the system's older ones of the same names. FOLDER gets links to those alone, as the
# compiler's own folder may hold others that the system has too.
sanitizer_link_flag() {
  local compiler name library
  read -ra compiler <<<"$CC"
  mkdir -p "$1"
  for name in asan tsan ubsan; do
    library=$("${compiler[@]}" -print-file-name="lib$name.so")
    [ ! -f "$library" ] ||
      ln -sf "$(realpath "$library")" "$1/$(objdump -p "$library" | sed -n 's/^ *SONAME *//p')"
  done
  echo "-Wl,-rpath,$1"
}
