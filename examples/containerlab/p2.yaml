headend: {name: p2}
bgp-ls:
  peers:
    - {name: network, address: 10.98.4.1, source-address: 10.98.4.2, direction: learn}
pces:
  - {name: pce, address: 10.98.2.1, source-address: 10.98.2.2}
