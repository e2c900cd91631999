#!/bin/bash
# Measures the headend beside FRR's pathd and a bare echo, BGP-LS beside GoBGP, the audit beside
# NetworkX, and then the hot path's parts.
# Each operand is the build folder of another version, whose costs for a policy are measured too.
# pathd needs root, for a network namespace of its own; without root it is left out.
set -euo pipefail
others=()
for folder in "$@"; do
  others+=("$(realpath "$folder")")
done
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh

install_packages "${BUILD_PACKAGES[@]}" "${TEST_BUILD_PACKAGES[@]}" python3 python3-networkx gobgpd \
  valgrind
configure build -DHEADEND_TESTS=ON
build build headend micro_bench stopwatch_pce

grep -m1 'model name' /proc/cpuinfo || true
echo "$(nproc) CPUs, Linux $(uname -r)"
python3 -B tests/bench/costs.py build "${others[@]}"
if ((EUID == 0)) && unshare --net true 2>/dev/null; then
  install_packages frr iproute2
  unshare --net sh -c 'ip link set lo up && python3 -B tests/bench/bench.py --with-pathd'
else
  echo "pathd is left out: it needs root and a network namespace."
  python3 -B tests/bench/bench.py
fi
python3 -B tests/bench/bgp_ls.py
/usr/bin/python3 -B tests/bench/audit.py  # NetworkX belongs to Debian's Python
build/tests/bench/micro_bench 2>/dev/null
