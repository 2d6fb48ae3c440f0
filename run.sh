#!/usr/bin/env bash
# Installs missing packages, builds in build/, and runs gr_coprime from there.
#   ./run.sh demo              or any other arguments of gr_coprime
#   ./run.sh gui [FILE.grc]    GNU Radio Companion with these blocks, on an example or your file
#   ./run.sh test              the linters and the tests
#   ./run.sh test ARGUMENTS    only pytest, with these arguments
#   ./run.sh toolchain         the slow checks: installs, sanitizers, static analyser and benchmarks
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
build=$root/build
# An active conda environment that has GNU Radio is used in place of the system's packages.
conda=
if [[ ${CONDA_PREFIX:-} && -x $CONDA_PREFIX/bin/gnuradio-config-info ]]; then
    conda=$CONDA_PREFIX
    build=$root/build-conda-${conda##*/}
fi
tools=$build/tools/bin

# GNU Radio Companion needs gir1.2-gtk-3.0, which Debian's gnuradio does not bring.
packages=(
    cmake g++ gir1.2-gtk-3.0 gnuradio gnuradio-dev libfftw3-dev libhwy-dev libopenblas0-pthread
    ninja-build pkg-config pybind11-dev python3-dev python3-matplotlib python3-numpy python3-pyqt5
    python3-pyqtgraph python3-scipy python3-soundfile python3-threadpoolctl python3-tqdm
)
radio_packages=(gr-osmosdr soapysdr-module-hackrf soapysdr-module-rtlsdr)
test_packages=(
    ccache clang-tidy dpkg-dev file git hackrf libhackrf-dev librtlsdr-dev libsoapysdr-dev libuhd-dev
    make python3-distributed python3-hypothesis python3-pytest python3-pytest-xdist python3-venv
    rtl-433 rtl-sdr xauth xvfb
)

fail() {
    echo "run.sh: $*" >&2
    exit 1
}

install_missing() {
    [[ ! $conda ]] || return 0
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Assuming you have the equivalents of: $*"
        return
    fi
    local installed package missing=() sudo=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package in "$@"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing missing packages: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "no sudo here; as root, run: apt-get install ${missing[*]}"
        sudo=(sudo)
    fi
    "${sudo[@]}" apt-get update -qq || echo "Could not refresh every package list; going on."
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" ||
        fail "could not install: ${missing[*]}"
}

build_module() (
    mkdir -p "$build" && exec 9>"$build/lock" || fail "cannot write to $build; use a copy that you own"
    flock 9
    # A compiler takes up to 1 GB, which a Raspberry Pi does not have for each core. With joined
    # sources, one of them takes a little more.
    gigabytes=$(awk '/MemTotal/ { print int($2 / 1e6) }' /proc/meminfo)
    jobs=$((gigabytes < 1 ? 1 : gigabytes < $(nproc) ? gigabytes : $(nproc)))
    unity=$((gigabytes >= 1))
    configure=
    [[ -f $build/build.ninja || -f $build/Makefile ]] || configure=1
    [[ ! $configure ]] || echo "Building in $build; this takes a minute or more."
    {
        # Make finishes one target before it starts the next, which leaves cores idle.
        if command -v ninja; then export CMAKE_GENERATOR=Ninja; fi
        { [[ ! $configure ]] || cmake -S "$root" -B "$build" -DCOPRIME_UNITY=$unity; } &&
            cmake --build "$build" --parallel "$jobs"
    } >"$build/build.log" 2>&1 || {
        tail -n 30 "$build/build.log"
        [[ ! $conda ]] || echo "For missing packages: conda env update -p $conda -f $root/environment.yml"
        fail "the build failed; all of its output is in $build/build.log"
    }
)

install_tools() {
    cmp -s "$root/requirements-dev.txt" "$build/tools/requirements.txt" && return
    echo "Installing the tools of requirements-dev.txt in $build/tools"
    "$python" -m venv --system-site-packages "$build/tools"
    "$tools/pip" install --quiet -r "$root/requirements-dev.txt"
    cp "$root/requirements-dev.txt" "$build/tools/requirements.txt"
}

quick_linters() {
    "$tools/ruff" check
    "$tools/ruff" format --check
    find include lib python examples \( -name '*.h' -o -name '*.cc' \) -print0 |
        xargs -0 "$tools/clang-format" --dry-run --Werror
}

slow_linters() { nice -n 19 "$tools/mypy" && nice -n 19 tools/tidy.sh "$build"; }
static_analyser() { tools/tidy.sh "$build" analyser; }

# test_beside LINTER MARKS: it and a spare worker use the time in which tests wait for radios.
test_beside() {
    local status=0
    "$1" >"$build/lint.log" 2>&1 &
    pytest -n "$(($(nproc) + 1))" --maxprocesses 4 --dist loadfile -m "$2" || status=$?
    wait $! || status=$?
    cat "$build/lint.log"
    ((status == 0)) || fail "a test or a linter failed; see above"
}

pytest() { PYTHONPATH=$build/staged "$tools/python" -m pytest "$@"; }

open_companion() {
    [[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]] ||
        fail "gui needs a desktop, and DISPLAY is not set; use ssh -X, or try ./run.sh demo"
    if (($# == 0)); then
        # Companion writes beside the flowgraph, and saves it before each run.
        cp -Ru "$root/examples" "$build"
        set -- "$build/examples/simulated.grc"
    fi
    eval "$("$python" "$build/bin/gr_coprime" paths)"
    exec gnuradio-companion "$@"
}

[[ ${1:-} != toolchain || ! $conda ]] ||
    fail "toolchain tests the Debian builds; for conda, use: tools/check_system.sh conda FOLDER"
export CCACHE_DIR=${CCACHE_DIR:-$build/ccache} CCACHE_BASEDIR=$root
case ${1:-} in
    test | toolchain)
        packages+=("${radio_packages[@]}" "${test_packages[@]}")
        # The tests of installing build the same sources five times more.
        [[ $conda ]] || export CMAKE_CXX_COMPILER_LAUNCHER=ccache
        ;;
    gui) packages+=("${radio_packages[@]}" librsvg2-common) ;; # for Companion's icons
    live) packages+=("${radio_packages[@]}") ;;
esac
# Standard input and output belong to gr_coprime: they may carry samples and CSV.
{
    install_missing "${packages[@]}"
    build_module
} </dev/null >&2
python=$(sed -n 's/^COPRIME_PYTHON:[A-Z]*=//p' "$build/CMakeCache.txt")

case ${1:-} in
    test | toolchain) ;;
    gui) open_companion "${@:2}" ;;
    *) exec "$python" "$build/bin/gr_coprime" "$@" ;;
esac
install_tools
cd "$root"
if (($# > 1)); then
    [[ $1 == test ]] || set -- "$@" -m toolchain
    pytest "${@:2}"
elif [[ $1 == toolchain ]]; then
    test_beside static_analyser toolchain
elif [[ $conda ]]; then # The linters judge only the source, and need Debian's clang-tidy.
    test_beside true "not toolchain"
else
    quick_linters
    test_beside slow_linters "not toolchain"
fi
