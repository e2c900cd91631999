#!/bin/bash
# Installs what is missing, and builds the optimized build/headend.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh

install_packages "${BUILD_PACKAGES[@]}"
configure build
build build headend
