steps:
  - initiate: {name: gold, color: 100, endpoint: 192.0.2.4, segments: [16003, 16004], verify: true}
  - expect: {name: gold, state: active}
  - wait: forever
