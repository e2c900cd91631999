#!/bin/bash
# Two headends, two lab PCEs and a BGP-LS speaker, each in a network namespace of its own. The
# primary PCE is cut off, and the standby takes over its paths. Then a router fails, and the headends
# learn of it. Needs root and iproute2, and leaves nothing behind.
#
#   sudo examples/netns/lab.sh [PATH-TO-HEADEND]
set -euo pipefail
headend=$(realpath "$(command -v "${1:-headend}")")
cd "$(dirname "$0")"
prefix=headend-$$
work=$(mktemp -d)
started=()
namespaces=()

clean_up() {
  kill "${started[@]}" 2>/dev/null || true
  wait
  for namespace in "${namespaces[@]}"; do ip netns delete "$namespace"; done
  rm -rf "$work"
}
trap clean_up EXIT

add_namespace() {
  ip netns add "$prefix-$1"
  namespaces+=("$prefix-$1")
}

# start NAME ADDRESS COMMAND...
start() {
  local name=$1 address=$2
  shift 2
  add_namespace "$name"
  ip -n "$prefix-switch" link add name "$name" type veth peer name eth0 netns "$prefix-$name"
  ip -n "$prefix-switch" link set dev "$name" master br0 up
  ip -n "$prefix-$name" address add "$address/24" dev eth0
  ip -n "$prefix-$name" link set eth0 up
  ip netns exec "$prefix-$name" "$headend" --socket "$work/$name" "$@" >"$work/$name.log" 2>&1 &
  started+=($!)
}

on_both() {
  for name in pe1 p2; do "$headend" --socket "$work/$name" "$@"; done
}

show() {
  printf '\n%s\n' "$1"
  on_both show policy --detail | grep -E '^Policy|installed  |why  |PCEP'
}

add_namespace switch
ip -n "$prefix-switch" link add br0 up type bridge
start primary 10.99.0.101 pce --listen 10.99.0.101 --pccs 2 primary.yaml
start standby 10.99.0.102 pce --listen 10.99.0.102 --pccs 2 standby.yaml
start network 10.99.0.100 run -c network.yaml
start pe1 10.99.0.1 run -c pe1.yaml
start p2 10.99.0.2 run -c p2.yaml

on_both wait session --state up
on_both wait policy --name gold --state up
show "The primary PCE has created gold on both headends."

ip -n "$prefix-switch" link set dev primary down
on_both wait session primary --state down
show "It is cut off. The dead timer has ended its sessions, and the paths still forward."

for _ in {1..300}; do
  grep -q 'have moved' "$work/standby.log" && break
  sleep 0.1
done
grep -q 'have moved' "$work/standby.log"
show "The standby has been given the paths, and has moved them."

"$headend" --socket "$work/network" fail node p3 >/dev/null
on_both wait policy --name gold --state down
show "Router p3 has failed. The headends have learned that by BGP-LS."
