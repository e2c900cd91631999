# pe1 of the eight-router lab, with a policy for each kind of SID. It needs no PCE.
headend: {name: pe1}
sid-table: sids.yaml
verify: always
policies:
  - {color: 10, endpoint: 192.0.2.7, name: shortest, candidate-paths: {segments: [16007]}}
  - {color: 11, endpoint: "2001:db8::7", name: ipv6, candidate-paths: {segments: [16107]}}
  - {color: 20, endpoint: 192.0.2.7, name: low-delay, candidate-paths: {segments: [16807]}}
  - {color: 21, endpoint: 192.0.2.7, name: gold-links, candidate-paths: {segments: [16907]}}
  - {color: 30, endpoint: 192.0.2.7, name: anycast, candidate-paths: {segments: [16056, 16007]}}
  - {color: 40, endpoint: 192.0.2.2, name: set-and-lan, candidate-paths: {segments: [24913, 24032]}}
  - {color: 50, endpoint: 192.0.2.8, name: bound-at-p5, candidate-paths: {segments: [16005, 15058]}}
  - color: 60
    endpoint: "2001:db8::7"
    name: srv6-anycast
    candidate-paths: {segments: ["fcbb:bb00:e014:56:7::"]}
  - color: 61
    endpoint: "2001:db8::7"
    name: srv6-low-delay
    candidate-paths: {segments: ["fcbb:bb01:7::"]}
