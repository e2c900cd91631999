# Policies from the config. Explicit paths need no PCE; the dynamic one waits for one.
headend: {name: pe1}
sid-table: sids.yaml
verify: always
pces:
  - {name: lab, address: 127.0.0.1}
policies:
  - color: 100
    endpoint: 192.0.2.4
    name: gold
    binding-sid: 15001
    drop-upon-invalid: true
    candidate-paths:
      - {name: computed, preference: 200, dynamic: {metric: te}}
      - name: shared
        preference: 100
        segment-lists:
          - {weight: 3, segments: [16002, 24024]}
          - {weight: 1, segments: [16003, 24034]}
  - color: 110
    endpoint: 192.0.2.3
    name: over-gold
    candidate-paths:
      - {name: stitched, segments: [15001, 16003]}
  - color: 200
    endpoint: "2001:db8::4"
    name: silver
    endpoint-sid: exclude
    candidate-paths:
      - {name: compressed, segments: ["fcbb:bb00:3:4::"]}
routes:
  - {prefix: 198.51.100.0/24, next-hop: 192.0.2.4, color: 100}
  - {prefix: 203.0.113.0/24, next-hop: "2001:db8::4", color: 200, service-sid: "fcbb:bb00:4:e004::"}
