#!/bin/bash
# Installs what is missing, builds, and runs the unit and the end-to-end tests.
# With --sanitize, all of it runs under AddressSanitizer and UBSan.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh

folder=build
options=(-DHEADEND_TESTS=ON)
unit_filter="*"
case "${1:-}" in
  "") ;;
  --sanitize)
    folder=build-sanitize
    options+=("-DHEADEND_SANITIZE=address,undefined" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-g1)
    # It creates and deletes one path 65,536 times, which takes a sanitizer minutes.
    unit_filter=-Intent.NoTwoPathsShareTheirLspIdentifiers
    ;;
  *)
    echo "usage: scripts/test.sh [--sanitize]" >&2
    exit 2
    ;;
esac
if [[ -n ${CI:-} ]]; then
  options+=(-DHEADEND_WERROR=ON)
fi

install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
configure "$folder" "${options[@]}"
build "$folder" headend unit_tests
"$folder/tests/unit_tests" --gtest_brief=1 --gtest_filter="$unit_filter"

# Debian's pytest belongs to Debian's Python, which need not be the first on the PATH.
python=/usr/bin/python3
[[ -x $python ]] || python=python3
HEADEND_BINARY=$PWD/$folder/headend "$python" -m pytest -q -rs -n 4 -p no:cacheprovider tests/e2e
