headend: {name: pe1}
sid-table: ../sids.yaml
pces:
  - {name: pce, address: 10.98.1.1, source-address: 10.98.1.2}
