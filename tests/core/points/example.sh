#!/usr/bin/env bash
# example.sh MESON BUILD CHECKOUT CC...: installs into a scratch folder, then builds and runs the
# examples of the manual as its reader would.
set -euo pipefail
meson=$1 build=$2 checkout=$3
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT

"$meson" install -C "$build" --destdir "$root" --no-rebuild --quiet --tags devel,runtime
export PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1
PKG_CONFIG_LIBDIR=$(dirname "$(find "$root" -name refit.pc)")
export PKG_CONFIG_LIBDIR
read -ra flags <<<"$(pkg-config --cflags --libs refit)"
compiler=("${@:4}")

# block PAGE LANGUAGE: the page's first block of code in that language.
block() {
  sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/{/^\`\`\`\$/q;/^\`\`\`/!p}" "$checkout/docs/$1.md"
}

# check EXAMPLE PAGE: the page shows the example and what it prints.
check() {
  "${compiler[@]}" -std=c11 -Wall -Wextra -Wpedantic -Werror "$checkout/examples/$1.c" \
    "${flags[@]}" -o "$root/$1"
  diff <(block "$2" c) "$checkout/examples/$1.c"
  LD_LIBRARY_PATH=$(dirname "$(find "$root" -name librefit.so)") "$root/$1" >"$root/output"
  diff <(block "$2" text) "$root/output"
}

check grid points
check corner implicit
