#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Tries the checkout in a fresh system of a named release. Needs root.
#
#   check_distribution.sh RELEASE FOLDER                   bootstrap, demo, deb and test
#   check_distribution.sh RELEASE FOLDER bootstrap         makes the systems in FOLDER/RELEASE
#   check_distribution.sh RELEASE FOLDER packages          installs ahead what the next steps would
#   check_distribution.sh RELEASE FOLDER demo              ./run.sh demo
#   check_distribution.sh RELEASE FOLDER deb               builds the .deb, installs and uses it
#   check_distribution.sh RELEASE FOLDER test [ARGUMENTS]  ./run.sh test [ARGUMENTS]
#
# There are two systems: "builder" holds a copy of the checkout, and "user" gets only the .deb and
# what that depends on. Packages come from this machine's apt source, or from $MIRROR.
# Every mount is made in a namespace that ends with its command, so FOLDER is always safe to delete.
set -euo pipefail

checkout=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
source=/usr/src/gr-coprime # in the builder
certificates=/etc/host-certificates.crt # in the builder

fail() {
    echo "check_distribution.sh: $*" >&2
    exit 1
}

(($# >= 2)) || fail "give a release and a folder, as in: trixie /var/tmp/roots"
[[ $1 =~ ^[a-z]+$ ]] || fail "'$1' is not a release's name, such as bookworm or trixie"
((EUID == 0)) || fail "run this as root"
release=$1
folder=$(realpath -m "$2")/$release
step=${3:-all}
shift $(($# < 3 ? 2 : 3))
[[ $folder/ != "$checkout"/* ]] || fail "use a folder outside the checkout"

check_bootstrapped() {
    [[ -e $folder/bootstrapped ]] || fail "$folder holds no system; run the step 'bootstrap' first"
}

# inside builder|user COMMAND...
inside() {
    local root=$folder/$1 passed
    shift
    check_bootstrapped
    mapfile -t passed < <(env | grep -iE '^((https?|no)_proxy|PIP_INDEX_URL|OPENBLAS_[A-Z_]+)=' || true)
    # The process namespace also ends whatever the command leaves running.
    # shellcheck disable=SC2016
    unshare --mount --propagation private --pid --kill-child bash -euc '
        root=$1 recordings=$2
        shift 2
        mount --bind "$root" "$root"
        mount -t proc proc "$root/proc"
        mount -t sysfs -o ro sysfs "$root/sys"
        mount -t tmpfs tmpfs "$root/dev/shm"
        mount -t devpts -o newinstance,ptmxmode=0666 devpts "$root/dev/pts"
        [[ -z $recordings ]] || mount --bind -o ro "$recordings" "$root/mnt"
        chroot "$root" "$@"' - "$root" "${COPRIME_RECORDINGS:-}" \
        env -i "${passed[@]}" PIP_CERT=$certificates CMAKE_CXX_COMPILER_LAUNCHER=ccache \
        CCACHE_DIR=$source/build/ccache CCACHE_BASEDIR=$source \
        ${COPRIME_RECORDINGS:+COPRIME_RECORDINGS=/mnt} HOME=/root LANG=C.UTF-8 \
        DEBIAN_FRONTEND=noninteractive PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$@"
}

apt_install() {
    inside "$1" apt-get update -qq
    inside "$1" apt-get install -y -qq --no-install-recommends "${@:2}" >/dev/null
}

# The source that this machine's own base system comes from.
own_mirror() {
    local label
    label=$(sed -n 's/^ID=//p' /etc/os-release)
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' "Label: ${label^}" | sed -n 1p
}

# The build folders stay. A file's time says when it last differed from the copy, so exactly what
# changed is compiled again, whichever checkout it comes from.
copy_checkout() {
    local copy=$folder/builder$source fresh=$folder/checkout file
    check_bootstrapped
    rm -rf "$fresh"
    mkdir -p "$copy" "$fresh"
    tar -C "$checkout" -c --exclude='./build*' --exclude=./.git --exclude='.*_cache' \
        --exclude=__pycache__ . | tar -C "$fresh" -x --touch --no-same-owner
    while IFS= read -r -d '' file; do
        if cmp -s "$fresh/$file" "$copy/$file"; then touch -r "$copy/$file" "$fresh/$file"; fi
    done < <(find "$fresh" -type f -printf '%P\0')
    find "$copy" -mindepth 1 -maxdepth 1 ! -name 'build*' -exec rm -rf {} +
    find "$fresh" -mindepth 1 -maxdepth 1 -exec mv -t "$copy" {} +
}

step_bootstrap() {
    command -v debootstrap >/dev/null || apt-get install -y -qq debootstrap >/dev/null ||
        fail "could not install debootstrap; run apt-get update"
    [[ ! -e $folder ]] || fail "$folder exists; delete it, or name a later step"
    local mirror=${MIRROR:-$(own_mirror)}
    [[ $mirror ]] || fail "apt names no source; run apt-get update, or set MIRROR"
    mkdir -p "$folder"
    unshare --mount --propagation private \
        debootstrap --variant=minbase "$release" "$folder/builder" "$mirror" >"$folder/bootstrap.log" ||
        fail "debootstrap failed; its output is in $folder/bootstrap.log"
    # No package may start a service, and a throw-away system need not wait for the disk.
    printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$folder/builder/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$folder/builder/etc/dpkg/dpkg.cfg.d/unsafe-io"
    cp -a "$folder/builder" "$folder/user"
    touch "$folder/bootstrapped"
    apt_install builder ccache # The steps compile the same sources several times.
}

step_packages() {
    local names
    mapfile -t names < <(grep -Pzo 'packages=\(\K[^)]*' "$checkout/run.sh" | tr '\0' ' ' | xargs -n 1)
    ((${#names[@]})) || fail "found no lists of packages in run.sh"
    apt_install builder "${names[@]}"
    apt_install user gnuradio
}

step_demo() {
    copy_checkout
    inside builder env -C "$source" ./run.sh demo
    [[ -s $folder/builder$source/demo.png ]] || fail "the demo drew nothing"
}

step_deb() {
    copy_checkout
    inside builder "$source/run.sh" paths >/dev/null
    apt_install builder dpkg-dev file
    rm -f "$folder/builder$source"/build-deb/*.deb
    inside builder cmake -S "$source" -B "$source/build-deb" -DCMAKE_INSTALL_PREFIX=/usr >/dev/null
    inside builder cmake --build "$source/build-deb" -j2 --target package >/dev/null
    install -m 644 "$folder/builder$source"/build-deb/gr-coprime_*.deb "$folder/user/tmp/gr-coprime.deb"
    apt_install user --reinstall /tmp/gr-coprime.deb
    # shellcheck disable=SC2016
    inside user setpriv --reuid=65534 --regid=65534 --clear-groups bash -euo pipefail -c '
        HOME=$(mktemp -d) && cd
        gr_coprime paths | grep "nothing needs to be set"
        gr_coprime demo
        test -s demo.png
        grcc /usr/share/gr-coprime/examples/simulated.grc >/dev/null
        test -s coprime_simulated.py
        QT_QPA_PLATFORM=offscreen timeout 10 python3 coprime_simulated.py || test $? = 124'
    inside user dpkg --remove gr-coprime
}

step_test() {
    copy_checkout
    # pip must trust what this machine trusts, if it is behind a proxy.
    cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$folder/builder$certificates"
    inside builder "$source/run.sh" test "$@"
}

case $step in
    all) for each in bootstrap demo deb test; do "step_$each"; done ;;
    bootstrap | packages | demo | deb | test) "step_$step" "$@" ;;
    *) fail "unknown step '$step'; use bootstrap, packages, demo, deb or test" ;;
esac
echo "$release: $step passed"
