# The lab PCE calls a headend by its TCP address, so that is one of its addresses.
headend: {name: pe1, addresses: [192.0.2.1, 10.98.1.2]}
sid-table: ../sids.yaml
pces:
  - {name: pce, address: 10.98.1.1, source-address: 10.98.1.2}
