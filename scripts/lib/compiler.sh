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
