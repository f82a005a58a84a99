#!/bin/sh
# Runs the suite on QGIS 3.44 (Debian 13's backport), in a chroot, on the zip that `make zip` built.
set -eu
[ "$(id -u)" = 0 ] || exec sudo -E "$0" "$@"
cd "$(dirname "$0")/.."
root=${LTR_ROOT:-/var/tmp/powerline-ltr}

if [ ! -e "$root/ready" ]; then
    scripts/install_packages.sh debootstrap
    debootstrap --variant=minbase trixie "$root" >/dev/null
    sed -n 's/ trixie / trixie-backports /p' "$root/etc/apt/sources.list" \
        >"$root/etc/apt/sources.list.d/backports.list"
    chroot "$root" apt-get update -qq
    DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get install -y -qq --no-install-recommends \
        -t trixie-backports qgis qgis-providers python3-qgis python3-gdal python3-scipy \
        python3-pytest python3-pytest-xdist python3-openpyxl python3-markdown fonts-dejavu-core \
        unzip >/dev/null
    touch "$root/ready"
fi

rm -rf "$root/study"
mkdir -p "$root/study/main"
git ls-files --cached --others --exclude-standard | tar -c -T - | tar -x -C "$root/study/main"
cp -r dist "$root/study/main/"
[ ! -d ../shared/data ] || { mkdir "$root/study/shared" && cp -r ../shared/data "$root/study/shared/"; }
chroot "$root" env -i PATH=/usr/bin:/bin HOME=/root LANG=C.UTF-8 QT_QPA_PLATFORM=offscreen \
    QGIS_PREFIX_PATH=/usr \
    PYTHONPATH=/study/plugins sh -c '
        unzip -q /study/main/dist/powerline_router.zip -d /study/plugins
        cd /study/main && python3 -m pytest -n 2 --dist loadfile -m "not packaging" "$@"' sh "$@"
