# Every router of the eight-router lab as a headend, for a PCE that computes. `headend demo --web`
# runs it.
sid-table: sids.yaml
fleet: {nodes: all}
verify: always
policies:
  - color: 100
    name: shortest
    headends: [pe1, pe2]
    endpoint: [pe7, pe8]
    candidate-paths: {name: computed, dynamic: {metric: igp}}
  - color: 200
    name: low-delay
    headends: pe1
    endpoint: pe7
    candidate-paths: {name: computed, dynamic: {metric: delay}}
  - color: 300
    name: not-red
    headends: pe2
    endpoint: pe8
    drop-upon-invalid: true
    candidate-paths: {name: computed, dynamic: {metric: igp, exclude-any: [red]}}
  - color: 400
    name: pinned
    headends: pe1
    endpoint: pe7
    candidate-paths:
      - {name: primary, preference: 200, segments: [16003, 24035, 16007]}
      - {name: backup, preference: 100, dynamic: {metric: igp}}
  # Only its first SID is verified, so it stays up and loses its traffic when p3 - p5 fails.
  - color: 500
    name: unverified
    headends: pe1
    endpoint: pe7
    verify: requested
    candidate-paths: {name: fixed, segments: [16003, 24035, 16007]}
  - color: 600
    name: srv6
    headends: pe7
    endpoint: pe1
    candidate-paths: {name: computed, data-plane: srv6, dynamic: {metric: delay}}
