#!/bin/sh
# Installs the dripip binary.
#
#   DRIPIP_VERSION      the release to install, such as 1.2.0; the default is the latest
#   DRIPIP_INSTALL_DIR  where to put it; the default is /usr/local/bin if writable, else ~/.local/bin
#   DRIPIP_BASE_URL     a repository's releases page, or a mirror of it
#
# All the work is in main, which the last line calls, so that a download that is cut off runs nothing.

say() {
  printf '%s\n' "$*" >&2
}

die() {
  say "dripip was not installed: $*"
  exit 1
}

has() {
  command -v "$1" >/dev/null 2>&1
}

platform() {
  case "$(uname -m)" in
    x86_64 | amd64) arch=x64 ;;
    aarch64 | arm64) arch=arm64 ;;
    *) die "there is no binary for the processor $(uname -m). Use the npm package: npm install --global dripip" ;;
  esac
  case "$(uname -s)" in
    # ldd names the system's own libc. musl's loader alone proves nothing, since it can be installed beside glibc.
    Linux) if ldd --version 2>&1 | grep -qi musl; then echo "linux-$arch-musl"; else echo "linux-$arch"; fi ;;
    # Under Rosetta, uname gives the emulated processor.
    Darwin) if [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then echo darwin-arm64; else echo "darwin-$arch"; fi ;;
    MINGW* | MSYS* | CYGWIN*) die "on Windows, unpack dripip-windows-x64.zip from the release into a folder on PATH." ;;
    *) die "there is no binary for the system $(uname -s). Use the npm package: npm install --global dripip" ;;
  esac
}

download() {
  if has curl; then
    curl --fail --silent --show-error --location --retry 3 --connect-timeout 30 --max-time 900 --output "$2" "$1"
  elif has wget; then
    # With no time limit of ours: some builds of busybox crash on -T.
    wget -q -O "$2" "$1"
  else
    die "neither curl nor wget is on PATH. Install one of them."
  fi || die "$1 could not be downloaded. Check the version and the connection."
}

sha256() {
  if has sha256sum; then
    sha256sum
  elif has shasum; then
    shasum -a 256
  else
    die "neither sha256sum nor shasum is on PATH, so the download cannot be verified. Install one of them."
  fi
}

try_binary() {
  "$1" --version 2>"$work/complaint" </dev/null && return
  say "$(head -n 3 "$work/complaint")"
  if grep -q 'libstdc++\|libgcc' "$work/complaint"; then
    die "the binary needs libstdc++. On Alpine: apk add libstdc++"
  fi
  die "the binary does not run here. Use the npm package: npm install --global dripip"
}

main() {
  set -eu
  # A release's copy of this script has that repository's address here.
  default_base_url=''
  base_url=${DRIPIP_BASE_URL:-$default_base_url}
  [ -n "$base_url" ] || die "this copy of the script belongs to no release. Set DRIPIP_BASE_URL to a releases page."
  case "${DRIPIP_VERSION:-latest}" in
    latest) url=${base_url%/}/latest/download ;;
    *) url=${base_url%/}/download/$DRIPIP_VERSION ;;
  esac
  asset=dripip-$(platform).tar.gz
  has tar || die "tar is not on PATH. Install it."

  dir=${DRIPIP_INSTALL_DIR:-}
  if [ -z "$dir" ]; then
    if [ -w /usr/local/bin ]; then dir=/usr/local/bin; else dir=${HOME:?is not set. Set DRIPIP_INSTALL_DIR.}/.local/bin; fi
  fi
  [ ! -d "$dir/dripip" ] || die "$dir/dripip is a folder. Move it, or set DRIPIP_INSTALL_DIR."
  # Beside the target, so that the rename is atomic, and since /tmp may forbid running programs.
  work=$(mkdir -p "$dir" && mktemp -d "$dir/.dripip.XXXXXX") || die "$dir is not writable. Set DRIPIP_INSTALL_DIR."
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM

  download "$url/SHA256SUMS" "$work/SHA256SUMS"
  download "$url/$asset" "$work/$asset"
  sum=$(sha256 <"$work/$asset")
  grep -q "^${sum%% *} [ *]$asset\$" "$work/SHA256SUMS" || die "$asset does not match its checksum. Run this again."
  tar -xzof "$work/$asset" -C "$work" dripip || die "$asset could not be unpacked."
  chmod 755 "$work/dripip"
  version=$(try_binary "$work/dripip")
  mv -f "$work/dripip" "$dir/dripip"

  say "Installed dripip $version as $dir/dripip"
  has git || say "dripip needs git, which is not on PATH."
  has npm || say "dripip needs npm to publish, which is not on PATH."
  case ":$PATH:" in
    *":${dir%/}:"*) ;;
    *) say "$dir is not on PATH. Add it:  export PATH=\"$dir:\$PATH\"" ;;
  esac
}

{ main "$@"; }
