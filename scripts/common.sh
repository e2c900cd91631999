#!/bin/bash
# Sourced by the other scripts: what they need, and how to get what is missing.

# shellcheck disable=SC2034  # the lists are for the scripts that source this
BUILD_PACKAGES=(g++ cmake ninja-build ccache libabsl-dev libboost-dev libcli11-dev libfmt-dev
  libpcap0.8-dev libpugixml-dev libspdlog-dev libssl-dev libyaml-dev
  libutfcpp-dev nlohmann-json3-dev libjs-d3 file dpkg-dev)
TEST_BUILD_PACKAGES=(libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev)
TEST_PACKAGES=("${TEST_BUILD_PACKAGES[@]}" python3-pytest python3-pytest-xdist python3-yaml
  python3-networkx gobgpd tshark graphviz openssl curl chromium chromium-driver
  python3-selenium iproute2)

is_installed() {
  # Debian's versions of Boost conflict, so any one of them will do.
  if [[ $1 == libboost-dev && -e /usr/include/boost/asio.hpp ]]; then
    return 0
  fi
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# Installs those of the named Debian packages that are missing. Only that needs root.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed for you. If the build fails," >&2
    echo "install what your distribution calls: $*" >&2
    return 0
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run:" >&2
      echo "  apt-get update && apt-get install --no-install-recommends ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get -qq update >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [CMAKE OPTION...]. A folder that exists keeps its generator.
configure() {
  local folder=$1 generator=()
  shift
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

# Turns the build tool's output into one line of progress. All else, such as an error, passes.
show_progress() {
  local line rest="" steps="" start=$SECONDS status
  local step='^\[ *([0-9]+/[0-9]+|[0-9]+%)\] '
  [[ -t 2 ]] || echo "Building, which takes a few minutes the first time." >&2
  while true; do
    status=0
    IFS= read -r -t 1 line || status=$?
    # After a timeout, `read` may hold the start of a line.
    rest+=$line
    if ((status == 0)); then
      if [[ $rest =~ $step ]]; then
        steps=" ${BASH_REMATCH[1]},"
      elif [[ $rest != "ninja: no work to do." ]]; then
        [[ ! -t 2 ]] || printf '\r\e[K' >&2
        echo "$rest" >&2
      fi
      rest=""
    elif ((status < 128)); then
      [[ -z $rest ]] || echo "$rest" >&2
      break
    fi
    [[ ! -t 2 ]] || printf '\rBuilding:%s %d s\e[K' "$steps" $((SECONDS - start)) >&2
  done
  [[ ! -t 2 ]] || printf '\r\e[K' >&2
}

# build FOLDER TARGET...
build() {
  cmake --build "$1" --parallel "$(nproc)" --target "${@:2}" 2>&1 | show_progress
}
