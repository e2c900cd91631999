headend: {name: p2}
sid-table: ../sids.yaml
pces:
  - {name: pce, address: 10.98.2.1, source-address: 10.98.2.2}
