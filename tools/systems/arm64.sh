# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# 64-bit ARM. Another processor cross-compiles against its own Debian release's arm64 packages, and
# runs their Python under QEMU. The packages are unpacked in a folder, and never installed.

steps=(bootstrap demo test)
copy=$folder/source
sysroot=$folder/sysroot
python=$sysroot/usr/bin/python3-qemu
triplet=aarch64-linux-gnu
unset PYTHONPATH GRC_BLOCKS_PATH

is_native() { [[ $(uname -m) == aarch64 ]]; }

download_packages() {
    local apt=$folder/apt names
    mkdir -p "$apt"/{lists,archives}/partial
    touch "$apt/status"
    local options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$apt"
        -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt" -o "APT::Sandbox::User=$(id -un)")
    mapfile -t names < <(grep -Pzo '(?m)^packages=\(\K[^)]*' "$checkout/run.sh" | tr '\0' ' ' |
        xargs -n 1 | grep -vxE 'cmake|g\+\+|gir.*|ninja-build|pkg-config')
    apt-get "${options[@]}" update || echo "Could not refresh every package list; going on."
    apt-get "${options[@]}" install --yes --download-only --no-install-recommends "${names[@]}" \
        python3-hypothesis python3-pytest python3-pytest-xdist
}

unpack_packages() {
    local link name libraries=$sysroot/usr/lib/$triplet
    find "$folder/apt/archives" -name '*.deb' -exec dpkg-deb --extract {} "$sysroot" \;
    rm -r "$folder/apt"
    while IFS= read -r -d '' link; do
        ln -sfnr "$sysroot$(readlink "$link")" "$link"
    done < <(find "$sysroot" -lname '/*' -print0)
    # What installing would have done. From Debian 13, packages expect /lib to be /usr/lib.
    [[ -e $sysroot/lib ]] || ln -s usr/lib "$sysroot/lib"
    for name in libblas.so.3 liblapack.so.3 libopenblas.so.0; do
        ln -s "openblas-pthread/$name" "$libraries/$name"
    done
}

step_bootstrap() {
    ! is_native || return 0
    need "$triplet-g++" "g++-$triplet"
    need qemu-aarch64-static qemu-user-static
    need cmake cmake
    need ninja ninja-build
    need pkg-config pkg-config
    download_packages
    unpack_packages
    # This is also sys.executable, so the programs that tests start need no binfmt_misc.
    # The processor is the Raspberry Pi 4's.
    printf '#!/bin/bash\nexec qemu-aarch64-static -cpu cortex-a72 -L %q -0 "$0" %q "$@"\n' \
        "$sysroot" "$sysroot/usr/bin/python3" | install -m 755 /dev/stdin "$python"
}

# Builds, and does what run.sh does with these arguments.
run() {
    cd "$copy"
    if is_native; then
        ./run.sh "$@"
        return
    fi
    {
        # Without CMAKE_SYSTEM_NAME, since CMake would then not ask this Python about itself.
        PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$sysroot/usr/lib/$triplet/pkgconfig \
            CC=$triplet-gcc CXX=$triplet-g++ cmake -S . -B build -G Ninja \
            -DCOPRIME_PYTHON="$python" -DCMAKE_SYSROOT="$sysroot" \
            -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
            -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER && cmake --build build --parallel "$(nproc)"
    } >"$folder/build.log" 2>&1 || fail "the build failed; its output is in $folder/build.log"
    unset OPENBLAS_CORETYPE # It would name this machine's processor.
    export PYTHONPATH=$copy/build/staged LD_LIBRARY_PATH=$copy/build/lib COPRIME_SLOWDOWN=10
    case $1 in
        # That test starts an ARM program itself, which only binfmt_misc would allow.
        test) "$python" -m pytest --ignore tests/estimator/test_cpp_estimator.py "${@:2}" ;;
        *) "$python" build/bin/gr_coprime "$@" ;;
    esac
}

step_demo() {
    (run demo)
    [[ -s $copy/demo.png ]] || fail "the demo drew nothing"
}

step_test() {
    (($#)) || set -- -n auto --maxprocesses 4 --dist loadfile tests/{kernel,estimator,blocks} \
        tests/pair/test_{kernels,estimator,block}.py tests/bursts/test_{reference,block}.py
    (run test "$@")
}
