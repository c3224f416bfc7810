# shellcheck shell=bash
# What the scripts share: installing what is missing, and building. Source it; it moves to the top of the project.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
readonly venv=$PWD/.venv
mapfile -t system_packages <scripts/debian-packages.txt
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
# Python would otherwise compile matplotlib again for every command.
unset PYTHONDONTWRITEBYTECODE
if ((EUID == 0)); then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

say() { printf '\n== %s\n' "$*" >&2; }

# Lists those of the Debian packages that are missing, if apt may be asked for them.
missing_packages() {
  [[ ${SCREENMAP_APT:-1} != 0 ]] && command -v apt-get >/dev/null || return 0
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed' ]] || echo "$package"
  done
}

# Installs them. Where it cannot, the build uses what is there.
install_packages() {
  local missing as_root=(env)
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  say "Installing ${missing[*]}"
  if (($(id -u) != 0)); then
    as_root=(sudo env)
    if ! { command -v sudo >/dev/null && sudo true; }; then
      echo "That needs root or sudo. Going on with what is there; SCREENMAP_APT=0 skips this step." >&2
      SCREENMAP_APT=0
      return 0
    fi
  fi
  [[ ${has_package_lists:-} ]] || "${as_root[@]}" apt-get update -qq || true
  has_package_lists=1
  "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" \
    >/dev/null || echo "Could not install ${missing[*]}. Going on with what is there." >&2
}

# Python compiles a module when it is first imported, and most never are.
pip_install() { "$venv/bin/pip" install -q --disable-pip-version-check --no-compile "$@"; }

# Makes .venv, and lists in it what pyproject.toml asks for, with its extras of the names given.
list_requirements() {
  if [[ ! -x $venv/bin/pip ]]; then
    python3 -c 'import sys; sys.version_info >= (3, 10) or sys.exit("python3 is older than 3.10.")' || return
    python3 -m venv "$venv" || return
  fi
  "$venv/bin/python" -c 'import tomllib' 2>/dev/null || pip_install tomli || return
  "$venv/bin/python" scripts/requirements.py "$@" >"$venv/requirements.txt"
}

# Fills .venv with those requirements. Fails if it cannot.
prepare_python() {
  local stamp="$venv/filled${1:+-$1}"
  cmp -s pyproject.toml "$stamp" && return
  say "Installing Python packages in .venv"
  list_requirements "$@" && pip_install -r "$venv/requirements.txt" || return
  # The package is used where it is built, so it is never out of step with the program.
  echo "$PWD/build/python" >"$("$venv/bin/python" -c 'import site; print(site.getsitepackages()[0])')/screenmap.pth"
  cp pyproject.toml "$stamp"
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  # Ninja compiles all modules at once, where Make waits for each library before it begins the next.
  local generator="Unix Makefiles"
  command -v ninja >/dev/null && generator=Ninja
  CMAKE_GENERATOR=${CMAKE_GENERATOR:-$generator} cmake -B "$1" --log-level=WARNING "${@:2}" && return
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
