# Plays the IGP: it announces the example network to both headends.
sid-table: ../sids.yaml
bgp-ls:
  peers:
    - {name: pe1, address: 10.99.0.1, direction: announce, listen: 179}
    - {name: p2, address: 10.99.0.2, direction: announce, listen: 179}
