# shellcheck shell=bash
# Installs what is missing, and builds. Sourced by the scripts that users run.
# Everything it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=${CONVSTUDY_BUILD_DIR:-$root/build}

# Debian's packages. One written PACKAGE:COMMAND is not needed if the command is there.
build_packages=(g++:c++ cmake:cmake ninja-build:ninja libboost-program-options-dev libeigen3-dev
  libfmt-dev nlohmann-json3-dev libqd-dev libre2-dev libminizip-dev zlib1g-dev libpugixml-dev)
# shellcheck disable=SC2034
test_packages=(libgtest-dev python3:python3)

is_debian() { command -v dpkg-query >/dev/null && command -v apt-get >/dev/null; }

install_packages() {
  is_debian || return 0
  local entry missing=() as_root=()
  for entry in "$@"; do
    if [[ $entry == *:* ]] && command -v "${entry#*:}" >/dev/null; then continue; fi
    # shellcheck disable=SC2016
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "${entry%:*}" 2>/dev/null) != installed* ]]; then
      missing+=("${entry%:*}")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  echo "convstudy: installing with apt-get: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update || echo "convstudy: could not refresh the package lists; trying the old ones"
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null; then
    echo "convstudy: that failed; ask an administrator for: apt-get install ${missing[*]}"
    return 3
  fi
} >&2 </dev/null

name_packages() {
  cat <<'TEXT'
convstudy needs a C++20 compiler (GCC 11 or Clang 14, or later), CMake 3.22, Boost.Program_options,
Eigen, fmt, nlohmann_json, QD, RE2, minizip and pugixml.
Its tests also need GoogleTest and Python 3. On Fedora:
  dnf install gcc-c++ cmake boost-devel eigen3-devel fmt-devel json-devel qd-devel re2-devel \
    minizip-compat-devel pugixml-devel gtest-devel
TEXT
}

# configure DIR [CMAKE OPTION...]
configure() {
  local dir=$1 generator=() log
  shift
  if [[ ! -f $dir/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  if ! log=$(cmake -S "$root" -B "$dir" "${generator[@]}" "$@" 2>&1); then
    echo "$log"
    name_packages
    return 3
  fi
} >&2

# build DIR [TARGET...]
build() {
  local dir=$1 targets=()
  shift
  (($# == 0)) || targets=(--target "$@")
  # Huge pages make the compiler a few percent faster.
  GLIBC_TUNABLES=${GLIBC_TUNABLES-glibc.malloc.hugetlb=1} \
    cmake --build "$dir" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" \
    "${targets[@]}" || return 3
} >&2 </dev/null

# Brings the program up to date, quietly unless it is the first build or something fails.
build_program() {
  mkdir -p "$build_dir"
  # Jobs that start together should not build at once. Some network file systems have no locks.
  flock 9 2>/dev/null || true
  if [[ ! -x $build_dir/convstudy ]]; then
    install_packages "${build_packages[@]}"
    echo "convstudy: building in $build_dir, which takes about three minutes"
    configure "$build_dir"
    build "$build_dir" convstudy
  elif ! build "$build_dir" convstudy >/dev/null 2>&1; then
    install_packages "${build_packages[@]}"
    build "$build_dir" convstudy
  fi
} >&2 9<"$root/CMakeLists.txt"
