#!/bin/sh
# Runs pytest on QGIS 3.44 (Debian 13's backport), in a chroot, on the zips in a folder.
# Usage: test_ltr.sh ZIPS [pytest's arguments]. Several runs may share the chroot.
set -eu
[ "$(id -u)" = 0 ] || exec sudo -E "$0" "$@"
zips=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
root=${LTR_ROOT:-/var/tmp/powerline-ltr}
data=${POWERLINE_DATA:-../shared/data}
packages="qgis qgis-providers python3-qgis python3-gdal python3-scipy python3-pytest
    python3-pytest-xdist python3-openpyxl python3-markdown python3-ezdxf python3-gpxpy
    fonts-dejavu-core unzip xvfb xauth xdotool"

mkdir -p "$root"
(
    flock 9
    if [ ! -e "$root/ready" ]; then
        scripts/install_packages.sh debootstrap
        debootstrap --variant=minbase trixie "$root" >/dev/null
        sed -n 's/ trixie / trixie-backports /p' "$root/etc/apt/sources.list" \
            >"$root/etc/apt/sources.list.d/backports.list"
        touch "$root/ready"
    fi
    if [ "$(cat "$root/ready")" != "$packages" ]; then
        chroot "$root" apt-get update -qq
        # shellcheck disable=SC2086
        DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get install -y -qq \
            --no-install-recommends -t trixie-backports $packages >/dev/null
        echo "$packages" >"$root/ready"
    fi
    [ ! -d "$data" ] || cp -ruT "$data" "$root/data"
) 9>"$root.lock"

run=$(mktemp -d "$root/tmp/run.XXXXXX")
trap 'rm -rf "$run"' EXIT
mkdir "$run/main" "$run/home" "$run/tmp"
git ls-files --cached --others --exclude-standard | tar -c --ignore-failed-read -T - |
    tar -x -C "$run/main"
cp -r "$zips" "$run/main/dist"
inside=${run#"$root"}
chroot "$root" env -i PATH=/usr/bin:/bin HOME="$inside/home" TMPDIR="$inside/tmp" LANG=C.UTF-8 \
    QT_QPA_PLATFORM=offscreen QGIS_PREFIX_PATH=/usr POWERLINE_DATA=/data \
    PYTHONPATH="$inside/plugins" sh -c '
        cd ~/../main && unzip -q dist/powerline_router.zip -d ../plugins &&
        python3 -m pytest -m "not packaging" "$@"' sh "$@"
