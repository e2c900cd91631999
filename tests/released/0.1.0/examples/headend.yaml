# The headend of `headend demo`. To play along, in two terminals:
#   headend pce scenario.yaml
#   headend run -c headend.yaml
headend:
  name: pe1
sid-table: sids.yaml
pces:
  - {name: lab, address: 127.0.0.1}
routes:
  - {prefix: 198.51.100.0/24, next-hop: 192.0.2.4, color: 100}
  - {prefix: 203.0.113.0/24, next-hop: "2001:db8::4", color: 200, service-sid: "fcbb:bb00:4:e004::"}
