# shellcheck shell=bash
# What every command in scripts/ does first: find GIMP 3, then build.

# shellcheck source=scripts/lib/root.sh
. "$(dirname "${BASH_SOURCE[0]}")/root.sh"

checkout=$(cd "$lib/../.." && pwd -P)
# shellcheck disable=SC2034 # for the scripts that source this file
build=${REFIT_BUILD:-$checkout/build}
apt_lacks_gimp3=$cache/apt-lacks-gimp3

# True where apt has GIMP 3, installed or not.
apt_has_gimp3() {
  local version
  command -v apt-get >/dev/null || return 1
  [ -z "$(missing_packages / libgimp-3.0-dev)" ] && return 0
  # apt-cache takes a second, and its answer changes only with its lists.
  [ ! "$apt_lacks_gimp3" -nt /var/lib/apt/lists ] || return 1
  version=$(apt-cache show --no-all-versions gimp 2>/dev/null | sed -n 's/^Version: //p')
  if [ -z "$version" ]; then
    as_root apt-get update -qq >/dev/null 2>&1 || true
    version=$(apt-cache show --no-all-versions gimp 2>/dev/null | sed -n 's/^Version: //p')
  fi
  dpkg --compare-versions "${version:-0}" ge 3 && return 0
  [ -z "$version" ] || { mkdir -p "$cache" && touch "$apt_lacks_gimp3"; } 2>/dev/null
  return 1
}

# require "GROUP..." ARGUMENT...: installs those groups of scripts/packages.
# Where that takes a Debian 13 root, the calling script starts again inside it.
require() {
  local groups packages
  read -ra groups <<<"$1"
  shift
  mapfile -t packages < <(packages_of "${groups[@]}")
  if [ -n "${REFIT_IN_ROOT:-}" ] || apt_has_gimp3; then
    install_packages "${packages[@]}"
  elif pkg-config --exists gimp-3.0 2>/dev/null; then
    : # GIMP 3 from elsewhere; Meson names what else is missing.
  elif command -v apt-get >/dev/null; then
    prepare_root "$cache/trixie" "${packages[@]}"
    remember_host_gcc
    exec "$lib/enter-root" "$cache/trixie" bash "$(realpath "$0")" "$@"
  else
    die "install GIMP 3 with its headers and what else docs/install.md lists, then run this again"
  fi
}

# borrow_objects FOLDER: starts a new build from the objects of the usual one, with ninja's records
# of them. Ninja then compiles each file whose command or sources differ.
borrow_objects() {
  (
    flock 8
    cd "$build" || exit
    find . -path ./tests -prune -o -name '*.o' -exec cp -p --parents -t "$1" {} +
    cp .ninja_deps "$1"
    grep -E $'^#|\\.o\t' .ninja_log >"$1/.ninja_log"
  ) 8>"$build/.lock"
}

# build_in FOLDER [MESON OPTION]...: quiet unless there is work or an error. Builds `targets`, if
# that is set; with spaces between them.
build_in() {
  local folder=$1 log borrows=false wanted
  shift
  read -ra wanted <<<"${targets:-all}"
  mkdir -p "$folder"
  choose_compiler
  (
    flock 9
    # Meson never changes a folder's compiler.
    if [ -f "$folder/build.ninja" ] && [ ! -f "$folder/.gcc-$gcc_needed" ]; then
      say "$folder is from before GCC $gcc_needed was needed; starting it anew"
      rm -rf "$folder"/{build.ninja,meson-private}
    fi
    touch "$folder/.gcc-$gcc_needed"
    if [ ! -f "$folder/build.ninja" ]; then
      say "configuring $folder"
      # Only this build is sure to have the compiler of the usual one.
      if [ "$folder" = "$build-package" ] && [ -f "$build/.ninja_deps" ]; then
        borrows=true
        ! grep -q ' -Werror ' "$build/build.ninja" || set -- "$@" -Dwerror=true
      fi
      log=$(meson setup "$folder" "$checkout" "$@" 2>&1) || die "meson failed:"$'\n'"$log"
      ! "$borrows" || borrow_objects "$(realpath "$folder")"
    elif [ $# -gt 0 ]; then
      meson configure "$folder" "$@" >/dev/null
    fi
    if ! ninja -C "$folder" -n "${wanted[@]}" | grep -c 'no work to do' >/dev/null; then
      say "building"
      log=$(ninja -C "$folder" --quiet "${wanted[@]}" 2>&1) || die "the build failed:"$'\n'"$log"
    fi
  ) 9>"$folder/.lock"
}

# With these, Meson refuses to configure if a test's tool is missing. They also make it look again
# in a folder that was configured before the tools came.
every_test=(-Dtests=enabled -Dgimp=enabled -Dgegl=enabled)

# build_every_test FOLDER [MESON OPTION]...
build_every_test() {
  build_in "$@" "${every_test[@]}"
  python3 -B "$lib/check_suites.py" "$1"
}

# run_tests FOLDER [ARGUMENT OF meson test]...: ends with the count of test cases.
run_tests() {
  local folder=$1 status=0
  shift
  rm -f "$folder"/meson-logs/*.junit.xml
  # One more than there are cores, as tests in GIMP's window mostly wait.
  MESON_TESTTHREADS=${MESON_TESTTHREADS:-$(($(nproc) + 1))} \
    meson test -C "$folder" --print-errorlogs "$@" || status=$?
  # Meson names the report after a wrapper or a setup.
  local reports=("$folder"/meson-logs/*.junit.xml)
  if [ -f "${reports[0]}" ]; then
    python3 "$lib/count_tests.py" "${reports[@]}" || status=1
  elif [[ ! " $* " =~ \ (--list|--help|-h)\  ]]; then
    die "no test has run" # Meson takes a misspelt suite for a success.
  fi
  return "$status"
}
