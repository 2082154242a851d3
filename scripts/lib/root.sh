# shellcheck shell=bash
# Debian roots, for systems that have no GIMP 3 and for tests. Each is of Debian 13, but for one
# named forky, which is of Debian 14 and has GIMP 3.2.

lib=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
# shellcheck source=scripts/lib/apt.sh
. "$lib/apt.sh"
# shellcheck source=scripts/lib/compiler.sh
. "$lib/compiler.sh"

# shellcheck disable=SC2034 # for the scripts that source this file
cache=$(realpath -m "${REFIT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/refit}")

make_root() {
  local root=$1 suite=trixie log
  [ "${root##*/}" != forky ] || suite=forky
  say "making a root of Debian $suite in $root (once; with its packages a few minutes)"
  if command -v apt-get >/dev/null; then
    install_packages debootstrap debian-archive-keyring
  fi
  # Built under another name, so that an interrupted run is never taken as done.
  as_root rm -rf --one-file-system "$root.partial"
  # With the script of sid, as an older debootstrap does not know the newest suite's name.
  log=$(as_root unshare --mount --propagation private \
    debootstrap --variant=minbase "$suite" "$root.partial" "" sid 2>&1) ||
    die "debootstrap failed:"$'\n'"$(tail -n 20 <<<"$log")"
  printf '#!/bin/sh\nexit 101\n' |
    as_root install -m 755 /dev/stdin "$root.partial/usr/sbin/policy-rc.d"
  printf '%s\n' force-unsafe-io 'path-exclude=/usr/share/doc/*' 'path-exclude=/usr/share/man/*' |
    as_root tee "$root.partial/etc/dpkg/dpkg.cfg.d/refit" >/dev/null
  as_root mv "$root.partial" "$root"
}

# prepare_root ROOT PACKAGE...: makes ROOT if need be, and installs into it.
prepare_root() {
  local root=$1
  shift
  mkdir -p "$root.view"
  (
    flock 9
    umask 022 # sudo passes a stricter one on, and the user could not read the root.
    [ -d "$root" ] || make_root "$root"
    [ -z "$(missing_packages "$root" "$@")" ] ||
      as_root "$lib/enter-root" "$root" bash -ec \
        ". \"\$0\"; install_packages \"\$@\"; apt-get clean" "$lib/apt.sh" "$@"
  ) 9>"$root.lock"
}
