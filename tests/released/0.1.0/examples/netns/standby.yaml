open: {keepalive: 1, dead-timer: 3}
steps:
  - expect: {name: gold, delegated: false, timeout: 30}
  - expect: {name: gold, delegated: true, state: active, timeout: 30}
  - update: {name: gold, segments: [16003, 16004], verify: true}
  - expect: {name: gold, rro: [16003, 16004]}
  - say: both headends have moved
  - wait: forever
