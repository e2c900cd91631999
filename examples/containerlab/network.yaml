# Plays the IGP. For a PCE that takes BGP-LS, give it a link to this node and add it as a peer.
sid-table: ../sids.yaml
bgp-ls:
  peers:
    - {name: pe1, address: 10.98.3.2, direction: announce, listen: 179}
    - {name: p2, address: 10.98.4.2, direction: announce, listen: 179}
