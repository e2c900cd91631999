#!/bin/bash
# Installs what is missing, builds the libFuzzer targets with AddressSanitizer and UBSan, and runs
# them side by side for SECONDS (60). A later run goes on from the inputs that this one keeps.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh

seconds=${1:-60}
if (($# > 1)) || [[ ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: scripts/fuzz.sh [SECONDS]" >&2
  exit 2
fi
folder=build-fuzz
targets=(pcep_fuzzer engine_fuzzer capture_fuzzer config_fuzzer bgp_fuzzer)

install_packages "${BUILD_PACKAGES[@]}" libgtest-dev libgmock-dev librapidcheck-dev \
  libbenchmark-dev clang
# Newer releases package the sanitizers and libFuzzer apart from the compiler.
if ! compgen -G "$(clang++ -print-resource-dir)/lib/*/libclang_rt.fuzzer*" >/dev/null; then
  install_packages libclang-rt-dev
fi
CXX=clang++ configure "$folder" -DHEADEND_TESTS=ON -DCMAKE_BUILD_TYPE=Debug \
  "-DCMAKE_CXX_FLAGS_DEBUG=-O1 -g1" "-DHEADEND_SANITIZE=address,undefined,fuzzer-no-link"
build "$folder" "${targets[@]}"

declare -A running
trap 'kill "${running[@]}" 2>/dev/null || true' EXIT
for target in "${targets[@]}"; do
  work=$folder/$target
  mkdir -p "$work/corpus"
  # With as many features as the engine has, the entropic schedule takes most of the time.
  HEADEND_FUZZ_SEEDS=$work/corpus nice "$folder/tests/fuzz/$target" "$work/corpus" \
    -max_total_time="$seconds" -max_len=4096 -timeout=25 -entropic=0 \
    -artifact_prefix="$work/" >"$work/log" 2>&1 &
  running[$target]=$!
done

status=0
for target in "${targets[@]}"; do
  log=$folder/$target/log
  if wait "${running[$target]}"; then
    awk -v target="$target" '$2 == "DONE" {
      printf "%-15s %9d inputs, %5d edges, nothing found\n", target, substr($1, 2), $4 }' "$log"
  else
    status=1
    tail -n 60 "$log" >&2
    echo "$target failed. See $log; to repeat it, run $folder/tests/fuzz/$target INPUT"
  fi
  unset "running[$target]"
done
exit "$status"
