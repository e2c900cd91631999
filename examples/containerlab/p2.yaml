# The lab PCE calls a headend by its TCP address, so that is one of its addresses.
headend: {name: p2, addresses: [192.0.2.2, 10.98.2.2]}
sid-table: ../sids.yaml
pces:
  - {name: pce, address: 10.98.2.1, source-address: 10.98.2.2}
