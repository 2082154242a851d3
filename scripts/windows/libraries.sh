# shellcheck shell=bash
# Builds libraries for Windows from Debian's source packages, once, into the cache. Each has a
# function make_NAME in recipes.sh, which runs in its unpacked source.

# shellcheck source=scripts/windows/cross.sh
. "$(dirname "${BASH_SOURCE[0]}")/cross.sh"
# shellcheck source=scripts/windows/recipes.sh
. "$(dirname "${BASH_SOURCE[0]}")/recipes.sh"

# Debian 12's version serves where a mirror lacks that of Debian 13.
suites=(trixie bookworm)

# With lists of its own, so that the system's stay as they are.
apt_sources() {
  local state=$windows/apt/$1
  apt-get -qq -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=/dev/null \
    -o Dir::State::Lists="$state/lists" -o Dir::Cache="$state" -o Acquire::Retries=3 \
    -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

# fetch PACKAGE: prints the path of its upstream archive.
fetch() {
  local suite mirror address name hash
  mkdir -p "$windows/sources"
  for suite in "${suites[@]}"; do
    if [ ! -f "$windows/apt/$suite/done" ]; then
      mkdir -p "$windows/apt/$suite/lists/partial"
      # shellcheck disable=SC2016 # apt expands it
      mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' | grep -v security | head -n 1)
      echo "deb-src $mirror $suite main" >"$windows/apt/$suite/sources.list"
      apt_sources "$suite" update >&2 && touch "$windows/apt/$suite/done"
    fi
    read -r address name _ hash < <(apt_sources "$suite" source --only-source --print-uris "$1" |
      grep -E '\.orig\.tar\.[a-z0-9]+ ') || continue
    if [ -f "$windows/sources/$name" ] || /usr/lib/apt/apt-helper -o Acquire::Retries=3 \
      download-file "${address//\'/}" "$windows/sources/$name" "$hash" >/dev/null 2>&1; then
      echo "$windows/sources/$name"
      return
    fi
  done
  die "cannot download the source package $1"
}

with_cmake() {
  cmake -S . -B _build -G Ninja -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=AMD64 \
    -DCMAKE_C_COMPILER="$windows/tools/clang" -DCMAKE_CXX_COMPILER="$windows/tools/clang++" \
    -DCMAKE_RC_COMPILER="$triple-windres" -DCMAKE_INSTALL_PREFIX="$prefix" \
    -DCMAKE_INSTALL_LIBDIR:STRING=lib -DCMAKE_FIND_ROOT_PATH="$prefix" -DBUILD_SHARED_LIBS=OFF \
    -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_BUILD_TYPE=Release "$@"
  ninja -C _build install
}

# Not optimised: these stand in for GIMP's own DLLs, and are never shipped.
set_up_meson() {
  meson setup _build --cross-file "$windows/cross.ini" --prefix "$prefix" --libdir lib \
    --buildtype plain --wrap-mode nodownload -Dauto_features=disabled "$@"
}

with_meson() {
  set_up_meson "$@"
  ninja -C _build install
}

with_configure() {
  ./configure --host="$triple" --prefix="$prefix" CFLAGS=-O0 "$@"
  make -j "$(nproc)" install
}

# describe NAME VERSION LIBRARIES [FLAGS]: for a library that has no pkg-config file.
describe() {
  printf '%s\n' "Name: $1" "Description: $1" "Version: $2" "Libs: $3" "Cflags: ${4:-}" \
    >"$prefix/lib/pkgconfig/$1.pc"
}

# recipe_of NAME: its function, and what inputs_of_NAME prints if there is one.
recipe_of() {
  declare -f "make_$1"
  ! declare -F "inputs_of_$1" >/dev/null || "inputs_of_$1"
}

# build_libraries PACKAGE...: in this order. One is built again when its recipe changes.
build_libraries() {
  local package name archive work
  write_toolchain
  start_wine
  for package; do
    name=${package//[^a-z0-9]/_} work=$windows/work/$package
    [ "$(cat "$work.done" 2>/dev/null)" != "$(recipe_of "$name")" ] || continue
    say "building $package for Windows"
    archive=$(fetch "$package")
    rm -rf "$work"
    mkdir -p "$work"
    tar -xf "$archive" -C "$work" --strip-components=1
    # In the background, as `set -e` does not hold in a command whose status is tested.
    # A configure script would take the native compiler from CC.
    (cd "$work" && unset CC && export WINEPATH="$prefix/bin" && "make_$name") >"$work.log" 2>&1 &
    wait $! || die "$package did not build:"$'\n'"$(tail -n 30 "$work.log")"
    recipe_of "$name" >"$work.done"
    rm -rf "$work"
  done
}
