#!/bin/sh
# Make a virtual environment in which ipmpy can be built: scripts/setup.sh [FOLDER]
#
# On Debian and Ubuntu, missing system packages are installed as root or through sudo, unless
# IPMPY_NO_APT=1. PYTHON names the interpreter. Without SuiteSparse the set-up still succeeds.
# IPMPY_WITH_SOLVERS=1 adds GLPK and CBC, with which the tests exchange files.
set -eu
cd "$(dirname "$0")/.."
venv=${1:-.venv}

say() { printf 'setup: %s\n' "$*"; }
fail() { say "$*" >&2; exit 1; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null && { sudo -n true 2>/dev/null || [ -t 0 ]; }; then
        sudo "$@"
    else
        return 1
    fi
}

apt_install() {
    command -v apt-get >/dev/null || return 0
    missing=
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' \
            || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "${IPMPY_NO_APT:-0}" != 1 ] && as_root true; then
        say "installing the system packages$missing"
        as_root apt-get -qq update || true  # one dead source must not stop the rest
        # shellcheck disable=SC2086
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get -qq install -y --no-install-recommends $missing >/dev/null && return 0
    fi
    say "going on without the system packages$missing"
}

find_python() {
    for name in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return 0
        fi
    done
    return 1
}

has_headers() {
    "$1" -c 'import os, sys, sysconfig
sys.exit(not os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")))'
}

create_venv() {
    find_python >/dev/null || apt_install python3
    find_python >/dev/null || apt_install python3.11  # Ubuntu 22.04, whose python3 is 3.10
    python=$(find_python) || fail "Python 3.11 or later is needed; name it with PYTHON=..."
    if ! has_headers "$python" || ! "$python" -c 'import ensurepip' 2>/dev/null; then
        series=$("$python" -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
        apt_install "$series-dev" "$series-venv"
    fi
    has_headers "$python" || fail "Python's C headers are needed (the package python3-dev)"
    if "$python" -c 'import ensurepip' 2>/dev/null; then
        "$python" -m venv "$venv"
    else
        "$python" -m venv --without-pip "$venv"
        "$python" -m pip --python "$venv/bin/python" install -q pip \
            || fail "pip is needed (the package python3-venv)"
    fi
}

install() {
    "$venv/bin/python" scripts/requirements.py "$@" >"$venv/requirements.txt"
    "$venv/bin/python" -m pip install -q --disable-pip-version-check -r "$venv/requirements.txt"
}

apt_install build-essential libsuitesparse-dev libopenblas-dev
[ "${IPMPY_WITH_SOLVERS:-0}" != 1 ] || apt_install glpk-utils coinor-cbc
compiler=${CC:-cc}
command -v "${compiler%% *}" >/dev/null || fail "a C compiler is needed (the package build-essential)"
"$venv/bin/python" -m pip --version >/dev/null 2>&1 || create_venv

say "installing the Python packages into $venv"
install build run

if command -v brew >/dev/null && prefix=$(brew --prefix suite-sparse 2>/dev/null); then
    export SUITESPARSE_INCLUDE_DIR="${SUITESPARSE_INCLUDE_DIR:-$prefix/include/suitesparse}"
    export SUITESPARSE_LIBRARY_DIR="${SUITESPARSE_LIBRARY_DIR:-$prefix/lib}"
fi
has_cholmod() { "$venv/bin/python" -c 'import sksparse.cholmod'; }
if {
    has_cholmod || { install cholmod && has_cholmod; } || { install cholmod-new && has_cholmod; }
} >"$venv/cholmod.log" 2>&1
then
    say "CHOLMOD is installed"
else
    say "CHOLMOD is not available (see $venv/cholmod.log), so ipmpy will use its built-in factoriser."
    say "To add it later, install SuiteSparse and run 'make setup'."
fi
