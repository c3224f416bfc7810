# shellcheck shell=bash
# What the scripts share: installing what is missing, and building. Source it; it moves to the top of the project.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
readonly venv=$PWD/.venv
readonly system_packages=(g++ cmake make git libopenmpi-dev openmpi-bin libhdf5-dev libeigen3-dev libsundials-dev
  libyaml-cpp-dev libboost-dev libfmt-dev libcli11-dev nlohmann-json3-dev python3-venv python3-dev)
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
if ((EUID == 0)); then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

say() { printf '\n== %s\n' "$*" >&2; }

# Installs those of the Debian packages that are missing. Where it cannot, the build uses what is there.
install_packages() {
  command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed' ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  say "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" \
    >/dev/null || echo "Could not install ${missing[*]}. Going on with what is there." >&2
}

# Fills .venv with what pyproject.toml asks for, and with its extras of the names given. Fails if it cannot.
prepare_python() {
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv" || return
  local stamp="$venv/filled${1:+-$1}"
  cmp -s pyproject.toml "$stamp" && return
  say "Installing Python packages in .venv"
  "$venv/bin/python" -c 'import tomllib' 2>/dev/null || "$venv/bin/pip" install -q tomli || return
  "$venv/bin/python" scripts/requirements.py "$@" >"$venv/requirements.txt" || return
  "$venv/bin/pip" install -q --disable-pip-version-check -r "$venv/requirements.txt" || return
  # The package is used where it is built, so it is never out of step with the program.
  echo "$PWD/build/python" >"$("$venv/bin/python" -c 'import site; print(site.getsitepackages()[0])')/screenmap.pth"
  cp pyproject.toml "$stamp"
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  cmake -B "$1" --log-level=WARNING "${@:2}" && return
  echo "Something that the build needs is missing: see above. On Debian these packages hold all of it:" >&2
  echo "  ${system_packages[*]}" >&2
  echo "Elsewhere, load their modules or set CMAKE_PREFIX_PATH; see docs/clusters.md." >&2
  return 1
}

# Configures build/ with the tests, their tools and the Python package.
configure_for_development() {
  install_packages "${system_packages[@]}" libgtest-dev
  prepare_python dev
  configure build -DSCREENMAP_TESTS=ON -DSCREENMAP_PYTHON=ON -DPython_EXECUTABLE="$venv/bin/python" \
    -DSCREENMAP_WERROR="${SCREENMAP_WERROR:-OFF}"
}
