# A thousand headends, from 127.1.0.1 upward. In two terminals:
#   headend pce --load 100 --pccs 1000 --stay
#   headend run -c fleet.yaml
headend: {name: pe1}
sid-table: sids.yaml
fleet: {count: 1000, first-address: 127.1.0.1}
pces:
  - {name: lab, address: 127.0.0.1}
