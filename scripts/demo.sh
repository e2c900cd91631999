#!/bin/bash
# Installs what is missing, builds, and runs the demo.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh
exec build/headend demo "$@"
