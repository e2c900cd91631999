headend: {name: pe1}
bgp-ls:
  peers:
    - {name: network, address: 10.98.3.1, source-address: 10.98.3.2, direction: learn}
pces:
  - {name: pce, address: 10.98.1.1, source-address: 10.98.1.2}
