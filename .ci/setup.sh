# Sourced by demo, test and .ci/packaging, from the top of the checkout.

unset PYTHONPATH PYTHONHOME
export PIP_DISABLE_PIP_VERSION_CHECK=1
bin=$PWD/.venv/bin

say() { printf '== %s\n' "$*" >&2; }
die() { printf 'error: %s\n' "$*" >&2; exit 1; }

is_new_enough() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    for name in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python3.14 python; do
        is_new_enough "$name" && { echo "$name"; return; }
        [ -z "${PYTHON:-}" ] || die "PYTHON=$PYTHON is not Python 3.11 or later."
    done
    die "Python 3.11 or later is needed. Install it, or set PYTHON to its path."
}

has_headers() {
    "$1" -c 'import os, sys, sysconfig
sys.exit(not os.path.isfile(os.path.join(sysconfig.get_path("include"), "Python.h")))'
}

has_compiler() {
    for name in "${CXX:-c++}" "${CXX:-g++}" "${CXX:-clang++}"; do
        # Unquoted, as CXX may be a launcher and a compiler.
        echo '#include <span>' | $name -std=c++20 -fsyntax-only -x c++ - 2>/dev/null && return
    done
    return 1
}

make_venv() {
    is_new_enough "$bin/python" && "$bin/python" -c 'import pip' 2>/dev/null && return
    [ ! -e .venv ] || die "$PWD/.venv has no working Python 3.11 or later with pip. Delete it."
    python=$(find_python) || exit
    "$python" -c 'import ensurepip' 2>/dev/null ||
        die "$python cannot make virtual environments. On Debian: apt install python3-venv"
    say "Creating .venv"
    "$python" -m venv .venv || { rm -rf .venv; die "Creating .venv failed."; }
}

# All that an editable install takes a copy of, or compiles.
fingerprint() {
    {
        pwd
        find src plugins -name __init__.py | sort
        find pyproject.toml CMakeLists.txt src/vmi/search/cpp -type f | sort |
            while IFS= read -r file; do cksum "$file"; done
    } | cksum
}

# install_project plain|dev: does nothing if .venv is up to date. A dev install serves both.
install_project() {
    make_venv
    stamp=.venv/vmi-installed
    state=$(fingerprint)
    case $(cat "$stamp" 2>/dev/null) in "$state $1" | "$state dev") return ;; esac
    has_compiler ||
        die "A C++20 compiler is needed. Install g++ or clang++, or set CXX to its path."
    has_headers "$bin/python" ||
        die "Python's C headers are missing. On Debian: apt install python3-dev"
    if [ "$1" = dev ]; then target='.[dev]' strict=ON; else target='.[excel,web]' strict=OFF; fi
    say "Installing into .venv and compiling the search; the first time takes a few minutes"
    rm -f "$stamp"
    "$bin/python" -m pip install --quiet --editable "$target" \
        --config-settings "cmake.define.VMI_WARNINGS_AS_ERRORS=$strict" >&2 ||
        die "The install failed; pip's reason is above."
    echo "$state $1" >"$stamp"
}
